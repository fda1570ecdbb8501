"""Coq's CNF is the Python's, and both checkers give the same verdict on its refutations."""

import json
import random
import re
import subprocess
from collections import Counter
from dataclasses import replace
from itertools import islice
from pathlib import Path

import pytest

from hrlq_sat import Feature, Instance, Objective, solve
from hrlq_sat.certificates.checker import _verdict
from hrlq_sat.certificates.formula import certified_clauses, drat_evidence
from hrlq_sat.certificates.verified import run_program
from hrlq_sat.engines.solvers import drat_proof
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.instance import Group, TypeQuota
from hrlq_sat.model.measures import ENVY, RANK, UNPLACED, at_choice, moves, outside_top
from tests.certificates.honest import claiming
from tests.certificates.test_agreement import any_instance
from tests.truth import random_previous, tiny_instance


@pytest.fixture
def compare(verified, tmp_path):
    def clause_by_clause(instance, goal, k, previous=None):
        evidence = drat_evidence(goal, k, "0\n")
        certificate = claiming(instance, evidence, objective=goal.objective, previous=previous)
        files = tmp_path / "instance.json", tmp_path / "certificate.json"
        for file, content in zip(files, (instance.to_dict(), certificate), strict=True):
            file.write_text(json.dumps(content))
        command = [Path(verified).with_name("print-cnf"), *files, goal.minimise.name]
        lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        in_coq = [list(map(int, line.split()[:-1])) for line in lines.splitlines()]
        assert in_coq == list(certified_clauses(instance, goal, k))

    return clause_by_clause


def with_any_quotas(rng, most_residents, most_hospitals):
    """It need not be feasible, so the quotas can meet every method of counting, in every order."""
    sizes = {"most_residents": most_residents, "most_hospitals": most_hospitals}
    instance = tiny_instance(rng, ties=rng.random() < 0.5, constraints=True, **sizes)
    residents = instance.residents | {"nobody": ()}

    def quotas(size):
        return sorted(rng.choice([32, 33, 2**62, *range(size + 2)]) for _ in "lu")

    def some(items):
        return rng.sample(list(items), rng.randint(2, len(items)))

    types = {kind: frozenset(some(residents)) for kind in ("t2", "t10")}
    hospitals, groups = {}, {}
    for name, hospital in instance.hospitals.items():
        size = len(instance.hospital_levels[name])
        by_type = {kind: TypeQuota(*quotas(size // 2)) for kind in types if rng.random() < 0.5}
        lower, upper = quotas(size)
        hospitals[name] = replace(hospital, lower=lower, upper=upper, types=by_type)
    for name in rng.sample(["g1", "g2", "g10"], rng.randint(0, 3)):
        groups[name] = Group(frozenset(some(hospitals)), *quotas(len(residents)))
    return replace(
        instance,
        residents=residents,
        hospitals=hospitals,
        must_place=instance.must_place | set(rng.choice([[], ["nobody"]])),
        groups=groups,
        types=types,
        together=[some(residents)],
        exclusive=list({tuple(sorted(some(list(instance.pairs())[:12]))) for _ in range(2)}),
    )


@pytest.mark.parametrize("objective", Objective)
def test_the_clauses_and_their_variables_are_the_same(compare, objective):
    rng, covered = random.Random(objective.value), Counter()
    for _ in range(50):
        instance = any_instance(rng)
        if rng.random() < 0.6:
            instance = with_any_quotas(rng, *rng.choice([(6, 3), (30, 12), (120, 3)]))
        previous = random_previous(rng, instance)
        measures = [ENVY, UNPLACED, RANK, moves(previous)]
        measures += [by_level(k) for by_level in (outside_top, at_choice) for k in (1, 2, 10)]
        limits = [*range(2 * len(instance.residents)), 2**62]
        caps = {m: rng.choice(limits) for m in rng.sample(measures, rng.randint(0, 5))}
        goal = Goal(objective, rng.choice(measures), caps)
        compare(instance, goal, rng.choice([None, rng.choice(limits)]), previous)
        covered.update([*instance.features, *caps])
    assert min(covered[part] for part in [*Feature, *measures]) >= 5


@pytest.mark.parametrize("count", [10_000, 10_001])
def test_the_largest_totalizer_is_the_same(compare, count):
    """The count of the unplaced has one literal for each resident, and 25 * 10,000 is the limit."""
    residents = {f"r{i}": [f"h{i // 10}"] for i in range(count)}
    hospitals = {}
    for resident, (hospital,) in residents.items():
        hospitals.setdefault(hospital, {"upper": 10, "preferences": []})
        hospitals[hospital]["preferences"].append(resident)
    instance = Instance.from_dict({"residents": residents, "hospitals": hospitals})
    compare(instance, Goal(minimise=UNPLACED), 25)


def refutations(rng):
    """Instances with a true claim, whose proofs take some steps."""
    while True:
        instance = tiny_instance(rng, ties=True, most_residents=14, most_hospitals=5)
        goal = Goal(rng.choice(list(Objective)), ENVY, {UNPLACED: rng.randint(0, 1)})
        options = {
            "objective": goal.objective,
            "place": len(instance.residents) - goal.caps[UNPLACED],
        }
        bound = solve(instance, engine="sat", **options).value
        if bound != 0:
            k = bound and bound - 1
            clauses = list(certified_clauses(instance, goal, k))
            if (proof := drat_proof(clauses)).count("\n") > 3:
                yield (
                    instance,
                    clauses,
                    claiming(instance, drat_evidence(goal, k, proof), bound, **options),
                )


def changed_proof(rng, proof, clauses):
    lines = [line.split()[:-1] for line in proof.splitlines()]
    top = max(abs(literal) for clause in clauses for literal in clause)
    for _ in range(rng.randint(1, 3)):
        place = rng.randrange(len(lines))
        words, literal = (
            lines[place],
            rng.choice([-1, 1]) * rng.choice([top + 1, *range(1, top + 1)]),
        )
        lines[place : place + 1] = rng.choice(
            [
                [words[:-1]],
                [[*words, literal]],
                [[*words, literal, -literal]],
                [[*words, *words[-1:]]],
                [[literal], words],
                [[], words],
                [words, ["d", *reversed(words)]],
                [words, words, ["d", *words]],
                [*(["d", *clause] for clause in rng.sample(clauses, 5)), words],
                [[]] * (len(lines) == 1),
            ]
        )
    text = "".join(" ".join(map(str, [*words, 0])) + "\n" for words in lines)
    if rng.random() < 0.2:
        cut, junk = rng.randint(0, len(text)), rng.choice([*"0 -+_d\n\r", "0x", "9" * 10, ""])
        text = text[:cut] + junk + text[cut + rng.randint(0, 1) :]
    return text


def test_a_changed_proof_gets_the_same_verdict_at_the_same_line(verified, both):
    rng, reasons = random.Random(0), Counter()
    for instance, clauses, true in islice(refutations(rng), 20):
        assert both(instance, true).valid
        for _ in range(25):
            proof = changed_proof(rng, true["evidence"]["proof"], clauses)
            forged = true | {"evidence": true["evidence"] | {"proof": proof}}
            fault = re.search("(line .* of )?the proof .*", _verdict(instance, forged, None).reason)
            status, output = run_program(verified, instance, forged)
            assert (status, output) == (1, f"Invalid. {fault[0]}") if fault else status == 0
            reasons[fault and fault[0].split()[-1]] += 1
    assert reasons.keys() == {None, "follow", "lacks", "short", "clause"}
    assert min(reasons[None], reasons["follow"]) > 30


def test_a_proof_holds_only_for_its_own_k_and_for_caps_that_are_no_looser(both):
    rng = random.Random(1)
    for instance, _, true in islice(refutations(rng), 15):
        place, bound = true["place"], true["lower_bound"]
        assert both(instance, true | {"place": place + 1}).valid
        assert not both(instance, true | {"place": place - 1}).valid
        if bound is not None:
            assert not both(instance, true | {"lower_bound": bound + 1}).valid
            assert not both(instance, true | {"status": "infeasible", "lower_bound": None}).valid
            for k in (bound, None):
                assert not both(instance, true | {"evidence": true["evidence"] | {"k": k}}).valid
