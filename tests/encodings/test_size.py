"""The estimates against true sizes, and the refusals that rest on them."""

import json
import subprocess
import sys
import tracemalloc
from dataclasses import replace
from functools import partial

import pytest

from hrlq_sat import InputError, Objective, audit, encode, generate, save, solve
from hrlq_sat.encodings.cardinality import Cardinality, Pool, Tally, rough_size
from hrlq_sat.encodings.cnf import goal_is_met
from hrlq_sat.encodings.size import cnf_bytes, cnf_clauses, smt_bytes
from hrlq_sat.encodings.variables import Variables
from hrlq_sat.engines import sat, smt
from hrlq_sat.engines.contract import Task
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.measures import ENVY, RANK, UNPLACED, at_choice, moves, outside_top
from hrlq_sat.support import memory
from hrlq_sat.support.child import SolverDied

MARKET = generate(60, 8, list_length=4, groups=3, closures=0.3, marks=9)


@pytest.mark.parametrize("encoding", Cardinality)
def test_each_counter_is_estimated_closely(encoding):
    for size in (20, 130):
        for bound in (1, 3, 16, size // 2, size - 5):
            for at_least in (False, True):
                pool = Pool()
                tally = Tally([pool.new() for _ in range(size)], pool, encoding)
                true = sum(1 for _ in (tally.at_least if at_least else tally.at_most)(bound))
                assert 0.95 * true <= rough_size(size, bound, encoding, at_least) <= 3 * true


@pytest.mark.parametrize("cardinality", Cardinality)
def test_the_estimate_counts_groups_caps_and_profiles(cardinality):
    previous = {r: list(listed)[1] for r, listed in MARKET.resident_levels.items()}
    caps = {ENVY: 30, UNPLACED: 9, outside_top(1): 25, at_choice(2): 20, moves(previous): 12}
    goal = Goal(Objective.BLOCKING_PAIRS, RANK, caps)
    true = sum(1 for _ in goal_is_met(goal, Variables(MARKET, goal.objective, cardinality), 130))
    assert true <= cnf_clauses(MARKET, goal, 130, cardinality) <= 2 * true


def test_the_estimate_counts_the_rules():
    market, goal = generate(40, 6, teams=0.5, apart=5, types=3, periods=3), Goal()
    true = sum(1 for _ in goal_is_met(goal, Variables(market), 9))
    plain = cnf_clauses(market.without_rules(), goal, 9, Cardinality.HYBRID)
    assert plain < cnf_clauses(market, goal, 9, Cardinality.HYBRID) * 0.9
    assert true <= cnf_clauses(market, goal, 9, Cardinality.HYBRID) <= 2 * true


@pytest.mark.parametrize("format", ["dimacs", "smt2"])
@pytest.mark.parametrize("shape", ["plain", "long names", "rules", "one large set"])
def test_an_export_takes_no_more_memory_than_its_estimate(format, shape):
    market = generate(130, 13, groups=3)
    if shape == "rules":
        market = generate(40, 6, teams=0.5, apart=5, types=3, periods=3)
    if shape == "one large set":
        market = replace(market, exclusive=[list(market.pairs())[:300]])
    if shape == "long names":
        text = json.dumps(market.to_dict()).replace('"r1', '"' + "é" * 300)
        market = type(market).from_dict(json.loads(text))
    goal = Goal(Objective.BLOCKING_RESIDENTS)
    if format == "smt2":
        estimate = smt_bytes(market, goal, 40, as_text=True)
    else:
        estimate = cnf_bytes(market, goal, 40, Cardinality.HYBRID, as_text=True)
    tracemalloc.start()
    encode(market, 40, goal.objective, format).encode()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= estimate


def test_too_many_clauses_are_refused_on_any_machine():
    market = generate(12_000, 1, fill=0.5)
    with pytest.raises(InputError, match=r"clauses, above the limit.*radix"):
        encode(market, cardinality="seqcounter")


@pytest.fixture
def spare(monkeypatch):
    monkeypatch.setattr(memory, "_NEGLIGIBLE_BYTES", 0)
    return lambda amount: monkeypatch.setattr(memory, "spare_bytes", lambda: amount)


@pytest.mark.parametrize(
    "job",
    [
        lambda: encode(MARKET),
        lambda: encode(MARKET, format="wcnf2022"),
        lambda: encode(MARKET, format="smt2"),
        lambda: solve(MARKET, engine="smt"),
        lambda: solve(MARKET, engine="sat"),
    ],
)
def test_what_would_not_fit_is_refused(spare, job):
    spare(100_000)
    with pytest.raises(InputError, match="GiB of memory"):
        job()


@pytest.mark.parametrize("search", [partial(sat.search, most_cores=0), smt.search])
def test_a_bound_that_would_not_fit_ends_the_search_and_keeps_its_findings(spare, search):
    task = Task(replace(MARKET, groups={}), Goal(minimise=RANK))
    findings = search(task)
    assert audit(task.instance, next(findings).matching).feasible
    spare(10)
    with pytest.raises(SolverDied, match="GiB of memory"):
        list(findings)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_a_limit_on_the_process_is_heeded(tmp_path):
    save(generate(3000, 20), tmp_path / "market.json")
    limited = "import resource as r; r.setrlimit(r.RLIMIT_AS, (2**29, 2**29)); "
    command = [sys.executable, "-c", limited + "from hrlq_sat.cli import run; run()"]
    command += ["solve", tmp_path / "market.json", "--engine", "smt"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.returncode == 2 and "GiB of memory" in done.stderr
