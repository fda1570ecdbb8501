"""How the driver spends a time limit, on a clock that only the engine's findings advance."""

import time
from collections import Counter
from dataclasses import replace
from unittest.mock import DEFAULT, patch

import pytest

from hrlq_sat import Instance, audit, generate, solve, verify
from hrlq_sat.certificates import writing
from hrlq_sat.engines.auto import engine, native
from hrlq_sat.engines.auto.market import NamedMarket
from hrlq_sat.engines.contract import Finding, Task
from hrlq_sat.engines.reserve import Reserve
from hrlq_sat.engines.standing import Standing
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.measures import RANK, UNPLACED, at_choice, outside_top
from hrlq_sat.model.question import Question

MARKET = generate(40, 6, list_length=3, skew=0.8, fill=1, seed=1)


class Ticking:
    """The default engine, where each finding on the envy takes `slowness` ticks and others one."""

    def __init__(self, monkeypatch, slowness):
        native.compile_missing()
        self.now, self.searches = 0, Counter()
        self._search, self._slowness = engine.search, slowness
        monkeypatch.setattr(time, "monotonic", lambda: self.now)
        monkeypatch.setattr(engine, "search", self.search)

    def search(self, task):
        name = task.goal.minimise.name
        self.searches[name] += 1
        for found in filter(Finding().__ne__, self._search(task)):
            for _ in range(self._slowness if name == "envy" else 1):
                self.now += 1
                if self.now >= task.deadline:
                    raise TimeoutError
                yield Finding()
            yield found


def test_the_whole_limit_is_used_and_a_pause_changes_no_proved_answer(monkeypatch):
    best = solve(MARKET, then="rank")
    clock = Ticking(monkeypatch, slowness=100)
    solve(MARKET, then="rank")
    needed, seen = clock.now, set()
    for limit in range(needed // 2, needed + 60, 25):
        clock.now, clock.searches = 0, Counter()
        result = solve(MARKET, then="rank", time_limit=limit, certificate=True)
        assert verify(MARKET, result.certificate).valid
        assert clock.searches["envy"] == 1
        if clock.now < limit - 1:
            assert (result.status, result.matching) == ("optimal", best.matching)
        seen.add((result.status, min(clock.searches["rank"], 2)))
    assert {("feasible", 1), ("optimal", 2)} <= seen


def test_a_run_that_ends_unproved_keeps_what_the_later_stages_gained(monkeypatch):
    best = solve(MARKET, then="rank")
    clock = Ticking(monkeypatch, slowness=1)

    def never_proved(task):
        if task.goal.minimise == RANK:
            yield from clock.search(task)
        else:
            yield Finding(solve(MARKET, engine="sat").matching, best.value)
            while True:
                clock.now += 1
                yield Finding()

    monkeypatch.setattr(engine, "search", never_proved)
    result = solve(MARKET, then="rank", time_limit=200)
    assert (result.status, clock.now, clock.searches["rank"]) == ("feasible", 200, 1)
    assert result.stages[1] == best.stages[1]


def test_a_bound_proved_under_a_tighter_cap_is_not_borrowed():
    question = Question.parse(MARKET, place="max", then="rank")
    standings = Standing(question, ""), Standing(question, "")
    for standing, stages in zip(
        standings, ([(1, 0), (9, 0), (50, 0)], [(2, 1), (4, 4), (70, 70)]), strict=True
    ):
        for index, (value, bound) in enumerate(stages):
            standing.take(index, Finding({}, value, bound))
    for one, other in (standings, standings[::-1]):
        merged = one.branch().merged(other.branch())
        assert [(s.value, s.lower_bound) for s in merged.stages] == [(1, 1), (9, 4), (50, 0)]


def test_the_reserve_follows_the_pairs_that_residents_prefer():
    market = generate(50, 40, list_length=40, seed=1)
    reserve = Reserve(Task(market, Goal(), deadline=0))
    firsts = {r: ranking[0][0] for r, ranking in market.residents.items()}
    assert reserve.end_of_search({}) == reserve.end_of_search(None)
    assert reserve.end_of_search({}) / 5 < reserve.end_of_search(firsts) < 0


@pytest.mark.parametrize(("then", "seats"), [("generous", 60), ("greedy", 60), ("greedy", 50)])
def test_levels_that_nobody_needs_cost_no_search_and_no_audit(monkeypatch, then, seats):
    """Each resident is first at its own first choice. Some choices have no seat."""
    names = range(60)
    market = Instance.from_dict(
        {
            "residents": {f"r{i}": [f"h{(i + j) % 60}" for j in names] for i in names},
            "hospitals": {
                f"h{i}": {
                    "lower": 0,
                    "upper": int(i < seats),
                    "preferences": [f"r{(i + j) % 60}" for j in names],
                }
                for i in names
            },
        }
    )
    clock, audits = Ticking(monkeypatch, slowness=1), []
    monkeypatch.setattr(
        "hrlq_sat.engines.standing.audit", lambda *given: audits.append(given) or audit(*given)
    )
    checked = []
    monkeypatch.setattr(engine, "check_supported", checked.append)
    result = solve(market, then=then)
    assert len(checked) == 4 and len(checked[-1].goal.caps) == 60
    assert (result.status, len(result.stages), len(result.matching)) == ("optimal", 61, seats)
    assert list(clock.searches) == ["envy"] and len(audits) <= 2


def test_the_empty_levels_of_a_profile_are_one_cap_with_evidence_for_each():
    market = generate(10, 12, list_length=12, seed=1)
    caps = {UNPLACED: 0, **{at_choice(k): 0 for k in range(6, 13)}, at_choice(5): 1}
    assert NamedMarket(market, Goal(minimise=at_choice(4), caps=caps)).market.measures == 5
    result = solve(market, then="generous", certificate=True)
    assert [stage.value for stage in result.stages[2:4]] == [0, 0]
    assert result.stages == solve(market, then="generous", engine="sat").stages
    assert verify(market, result.certificate).valid


def test_a_measure_by_level_is_the_sum_over_the_residents():
    market = generate(30, 8, list_length=5, ties=0.3, seed=2)
    matching = {r: ranking[-1][0] for r, ranking in list(market.residents.items())[::2]}
    report = audit(market, matching)
    for cost in (UNPLACED, RANK, *map(at_choice, range(1, 6)), *map(outside_top, range(1, 6))):
        plain = replace(cost, is_by_level=False)
        assert report.measure(cost, None) == report.measure(plain, None)


def test_an_interrupt_that_comes_just_after_the_search_loses_nothing():
    with patch.object(writing, "build_certificate", wraps=writing.build_certificate) as build:
        build.side_effect = [KeyboardInterrupt, DEFAULT]
        result = solve(MARKET, certificate=True)
    assert build.call_count == 2 and verify(MARKET, result.certificate)
