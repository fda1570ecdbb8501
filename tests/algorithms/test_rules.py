"""The flow, the local search, filling and the generator, under the rules."""

import random
from dataclasses import replace

import pytest

from hrlq_sat import Instance, Objective, TypeQuota, audit, generate
from hrlq_sat.algorithms import rule_filling, rule_search
from hrlq_sat.algorithms.feasibility import check_feasibility, search_closures
from hrlq_sat.algorithms.filling import fill
from hrlq_sat.algorithms.nesting import nest_types
from hrlq_sat.algorithms.quota_flow import mended, seats_changed
from hrlq_sat.certificates.counting import check_shortage, most_placed
from hrlq_sat.certificates.evidence import check_infeasible
from hrlq_sat.model.question import Question
from tests.truth import feasible_matchings, mixed_instance, tiny_instance, with_rules


def most(instance):
    return max((len(matching) for matching, _ in feasible_matchings(instance)), default=-1)


def nested_types(seed, how_many, *, closures):
    rng = random.Random(seed)
    for _ in range(how_many):
        plain = tiny_instance(rng, constraints=True, most_residents=5)
        hospitals = {
            name: replace(h, may_close=closures and rng.random() < 0.7)
            for name, h in plain.hospitals.items()
        }
        instance = with_rules(
            rng, replace(plain, hospitals=hospitals), together=False, exclusive=False
        )
        if not any(nest_types(instance, h).overlapping for h in instance.hospitals):
            yield instance, rng.choice([0, len(instance.residents)])


def test_the_flow_is_exact_for_nested_types():
    mends = 0
    for instance, floor in nested_types(1, 200, closures=False):
        found, truth = check_feasibility(instance, floor), most(instance)
        if truth >= floor:
            assert len(found.matching) == most_placed(instance, found.evidence) == truth
            continue
        check_shortage(instance, floor, found.evidence)
        if mend := found.reason.mend:
            assert most(mended(instance, mend)) >= floor
            mends += any(change.type for change in mend)
            if found.reason.mend_is_least and seats_changed(mend) > 1:
                assert all(
                    most(mended(instance, mend[:i] + mend[i + 1 :])) < floor
                    for i in range(len(mend))
                )
    assert mends > 10


def test_the_search_of_closures_is_exact_for_nested_types():
    by_cases = 0
    for instance, floor in nested_types(2, 200, closures=True):
        *_, last = cases = list(search_closures(instance, floor))
        assert last.succeeds == (most(instance) >= floor)
        if last.succeeds:
            assert audit(instance, last.place).feasible
        else:
            steps = [case if isinstance(case, str) else case.evidence() for case in cases]
            goal = Question(instance, place=floor).goal(())
            check_infeasible(instance, goal, {"kind": "closures", "steps": steps})
            by_cases += len(steps) > 1
    assert by_cases > 5


def test_the_flow_only_bounds_and_the_local_search_seldom_misses():
    rng, feasible, missed = random.Random(3), 0, 0
    for _ in range(200):
        instance = mixed_instance(rng)
        found, truth = check_feasibility(instance), most(instance)
        if truth >= 0:
            assert found.reason is None and found.placeable >= truth
            feasible += 1
            missed += found.matching is None or len(found.matching) < truth
        assert found.matching is None or audit(instance, found.matching).feasible
    assert feasible > 120 and missed <= 2


@pytest.mark.parametrize(
    "rules",
    [
        {"periods": 3, "list_length": 6},
        {"teams": 0.4, "apart": 15, "closures": 1},
        {"types": 4, "closures": 1},
        {"periods": 2, "teams": 0.3, "apart": 10, "types": 2, "closures": 0.5},
    ],
    ids=str,
)
def test_everyone_is_placed_in_fewer_steps_than_there_are_residents(rules, monkeypatch):
    searches = []

    class Counted(rule_search.LocalSearch):
        def __init__(self, *args):
            super().__init__(*args)
            searches.append(self)

    monkeypatch.setattr(rule_search, "LocalSearch", Counted)
    instance = generate(200, 14, fill=0.55, **rules)
    assert len(check_feasibility(instance).matching) == len(instance.residents)
    assert sum(search.steps for search in searches) < len(instance.residents)


@pytest.mark.parametrize("objective", Objective)
def test_filling_obeys_the_rules_and_leaves_out_nobody_who_fits(objective):
    rng, grew = random.Random(objective.value), 0
    for _ in range(80):
        instance = mixed_instance(rng)
        feasible = list(feasible_matchings(instance))
        for start, before in rng.sample(feasible, min(3, len(feasible))):
            filled = fill(instance, start, objective)
            after = audit(instance, filled)
            assert after.feasible and after.value(objective) <= before.value(objective)
            assert all(
                instance.level(r, filled.get(r)) <= instance.level(r, h) for r, h in start.items()
            )
            for r, h in (pair for pair in instance.pairs() if pair[0] not in filled):
                more = audit(instance, filled | dict.fromkeys(instance.team_of.get(r, [r]), h))
                assert not more.feasible or more.value(objective) > after.value(objective)
            grew += len(filled) > len(start)
    assert grew > 30


def test_filling_opens_a_hospital_for_several_teams_at_once():
    names = list("abcd")
    hospital = {"lower": 3, "upper": 4, "may_close": True, "preferences": names}
    data = {"residents": dict.fromkeys(names, ("x",)), "hospitals": {"x": hospital}}
    instance = Instance.from_dict(data | {"together": [["a", "b"], ["c", "d"]]})
    assert fill(instance, {}, Objective.ENVY_PAIRS) == dict.fromkeys(names, "x")


def test_every_mix_of_generated_rules_is_valid_and_feasible():
    rng = random.Random(4)
    for seed in range(120):
        shares = ("fill", "closures", "group_capacity", "ties", "teams", "type_slack")
        shape = {name: rng.choice([0, 0.5, 1]) for name in shares}
        shape |= {name: rng.randint(0, 2) for name in ("groups", "apart", "types")}
        periods = rng.randint(1, 2)
        instance = generate(6 // periods, 2, periods=periods, seed=seed, **shape)
        assert instance == Instance.from_dict(instance.to_dict())
        assert next(feasible_matchings(instance), None)


def test_generated_rules_are_as_asked():
    market = generate(100, 10, teams=0.3, types=2, type_slack=0.5, periods=2, closures=1, seats=1.6)
    assert len(market.residents) == 200 and len(market.team_of) in (58, 60)
    for team in market.together:
        assert len(team) in (2, 3) and len({market.residents[r] for r in team}) == 1
        for h in market.resident_levels[team[0]]:
            assert len({market.hospital_levels[h][r] for r in team}) == 1
    assert market.types["t1"] == market.residents.keys() - market.types["t2"]
    assert market.hospitals["h3 / 2"].types == dict.fromkeys(["t1", "t2"], TypeQuota(6, 12))
    first = market.residents["r1 / 1"][0][0]
    assert market.excuses("r1 / 1", first) == [("r1 / 2", first.replace("/ 1", "/ 2"))]
    assert Instance.from_dict(market.to_dict()).origin.people["r7 / 2"] == ("r7", "2")
    apart = generate(100, 10, apart=1).exclusive
    assert len({r for pairs in apart for r, _ in pairs}) == 2
    assert all(one[1] == other[1] for one, other in apart)


@pytest.mark.parametrize("objective", Objective)
def test_filling_large_hospitals_counts_each_resident_a_few_times(objective, monkeypatch):
    counted, count = [], rule_filling._State._complaints
    monkeypatch.setattr(
        rule_filling._State, "_complaints", lambda *a: counted.append(1) or count(*a)
    )
    instance = generate(600, 4, list_length=3, teams=0.2, types=2, closures=0.5, fill=0.4)
    start = check_feasibility(instance).matching
    report = audit(instance, fill(instance, start, objective))
    assert report.feasible and report.value(objective) <= audit(instance, start).value(objective)
    assert len(counted) < 10 * instance.pair_count
