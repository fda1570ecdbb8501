"""The default engine beyond enumeration: other back ends, limits, and its compiled code."""

from dataclasses import replace

import networkx as nx
import psutil
import pytest

from hrlq_sat import Objective, audit, generate, reduce, solve, verify
from hrlq_sat.engines.auto import engine, native
from hrlq_sat.engines.contract import Finding
from hrlq_sat.support.errors import EngineError


def tight_market(residents):
    return generate(residents, residents // 10, list_length=3, skew=0.8, fill=1, seed=1)


@pytest.fixture(scope="module")
def tight():
    if not native.load_cached():
        native.compile_missing()
    return generate(2000, 200, list_length=6, skew=0.8, fill=1, seed=1)


@pytest.mark.parametrize("objective", Objective)
@pytest.mark.parametrize("ties", [0, 0.3])
def test_agrees_with_sat_on_markets_too_large_to_enumerate(objective, ties):
    values = []
    for seed in range(4):
        instance = generate(24, 6, list_length=3, skew=1, ties=ties, fill=0.9, seed=seed)
        options = {"place": "max", "then": ["rank"]} if seed % 2 else {}
        result = solve(instance, objective, certificate=True, **options)
        assert result.status == "optimal" and verify(instance, result.certificate).valid
        assert result.value == solve(instance, objective, "sat", place=result.place).value
        values.append(result.value)
    assert any(values)


def test_a_reduction_whose_price_bound_is_weak_is_closed_by_sat():
    reduced = reduce("vertex-cover", nx.complete_graph(5), 3)
    result = solve(reduced.instance, certificate=True)
    # The closed form: 10 edges, one of them uncovered at a cost of 5 * 5 + 1.
    assert (result.status, result.value) == ("optimal", 10 + 26)
    assert result.certificate["evidence"]["kind"] == "drat"
    assert verify(reduced.instance, result.certificate).valid
    assert solve(reduced.instance).matching == result.matching


def test_a_seed_fixes_the_matching():
    instance = tight_market(150)
    first, again = (solve(instance, seed=5) for _ in range(2))
    assert first.status == "optimal" and first.value > 0
    assert first.matching == again.matching


def test_a_time_limit_leaves_certified_bounds(tight):
    result = solve(tight, "envy-residents", time_limit=1, certificate=True)
    assert (result.status, result.stopped) == ("feasible", "time-limit")
    assert (
        0 < result.lower_bound < result.value == len(audit(tight, result.matching).envy_residents)
    )
    assert verify(tight, result.certificate).valid


def test_ctrl_c_leaves_certified_bounds_and_no_process(tight):
    reports = []

    def interrupt_later(progress):
        reports.append(progress)
        if len(reports) == 8:
            raise KeyboardInterrupt

    before = set(psutil.Process().children())
    result = solve(tight, certificate=True, progress=interrupt_later)
    assert (result.status, result.stopped) == ("feasible", "interrupted")
    assert result.lower_bound == reports[-1].stage.bound
    assert verify(tight, result.certificate).valid
    assert set(psutil.Process().children()) <= before


@pytest.mark.parametrize(
    "lie",
    [
        lambda honest: replace(honest, value=honest.value - 1, lower_bound=honest.value - 1),
        lambda honest: replace(honest, lower_bound=honest.value + 1),
        lambda honest: replace(honest, matching={}),
    ],
)
def test_an_engine_that_lies_is_caught(monkeypatch, lie):
    instance = tight_market(150)
    best = solve(instance)
    honest = Finding(best.matching, best.value, best.value)
    monkeypatch.setattr(engine, "search", lambda task: iter([lie(honest)]))
    with pytest.raises(EngineError):
        solve(instance)
