import json
import random
from collections import Counter

import pytest

from hrlq_sat import InputError, Instance, Objective, audit, explain
from hrlq_sat.reports.causes import Cause
from tests.truth import feasible_matchings, mixed_instance, tiny_instance, with_groups

RURAL = Instance.from_dict(
    {
        "residents": {"ana": ["city", "rural"], "bo": ["city"], "cy": ["city"]},
        "hospitals": {
            "city": {"upper": 1, "preferences": ["ana", "bo", "cy"]},
            "rural": {"lower": 1, "upper": 1, "preferences": ["ana"]},
        },
    }
)
PLACES = {"ana": "rural", "bo": "city", "cy": None}
FROM_READING = {Cause.WITHDRAWN, Cause.UNRANKED, Cause.INELIGIBLE, Cause.TEAM_LIST, Cause.REPEAT}
FROM_RULES = {
    *(Cause.KEPT_APART, Cause.TOGETHER, Cause.NO_ROOM_FOR_TEAM),
    *(Cause.TYPE_FULL, Cause.KEPT_FOR_TYPE, Cause.NEEDED_FOR_TYPE_MINIMUM),
}


def questions(count):
    for seed in range(count):
        rng = random.Random(seed)
        instance = tiny_instance(rng, ties=seed % 2, constraints=seed % 3 == 0, most_residents=5)
        if seed % 5 < 2:
            instance = with_groups(rng, instance, overlapping=seed % 5 == 0)
        if everything := list(feasible_matchings(instance)):
            yield rng, instance, everything, *rng.choice(everything)


def test_the_three_usual_answers():
    def answer(resident, hospital):
        return explain(RURAL, PLACES, resident, hospital, engine="sat").hospitals[0]

    needed = answer("ana", "city")
    assert needed.cause == "needed-for-minimum" and "rural must have 1" in needed.text
    assert needed.cost.status == "infeasible"
    full = answer("cy", "city")
    assert full.cause == "full" and "last seat went to bo" in full.text
    assert (full.cost.value, full.cost.change) == (2, 1)
    assert "2 envy pairs, 1 more than now" in full.cost.text
    better = explain(RURAL, {"ana": "city"}, "ana", "rural", cost=False)
    assert better.hospitals[0].cause == "got-better"
    assert "not feasible" in " ".join(better.sentences())


def test_each_cause_is_true_of_the_matching():
    seen = Counter()
    for _, instance, _, matching, report in questions(500):
        for resident in instance.residents:
            for hospital, quotas in instance.hospitals.items():
                cause = (
                    explain(instance, matching, resident, hospital, cost=False).hospitals[0].cause
                )
                pair, own = (resident, hospital), matching.get(resident)
                moved = audit(instance, {**matching, resident: hospital})
                starves = any(v.startswith(f"{own} has") for v in moved.violations)
                groups = [v for v in moved.violations if v.startswith("the group")]
                provokes = any(
                    h == hospital
                    and instance.hospital_levels[h][r]
                    < instance.hospital_levels[h].get(resident, -1)
                    for r, h in moved.envy_pairs
                )
                got, asked = instance.level(resident, own), instance.level(resident, hospital)
                load, envies = len(report.members[hospital]), pair in report.envy_pairs
                blocks = pair in report.blocking_pairs
                assert {
                    Cause.ASSIGNED: own == hospital,
                    Cause.NOT_LISTED: pair not in set(instance.pairs()),
                    Cause.GOT_BETTER: got < asked,
                    Cause.GOT_EQUAL: got == asked and own is not None,
                    Cause.FORBIDDEN: pair in instance.forbidden,
                    Cause.PINNED: resident in instance.pinned,
                    Cause.CLOSED: load == 0 and not blocks,
                    Cause.FULL: load == quotas.upper and asked < got and not blocks,
                    Cause.GROUP_FULL: not blocks and any("above" in v for v in groups),
                    Cause.NEEDED_FOR_MINIMUM: blocks and starves,
                    Cause.NEEDED_FOR_GROUP_MINIMUM: blocks and any("below" in v for v in groups),
                    Cause.PASSED_OVER: envies and not starves,
                    Cause.OTHERS_FIRST: blocks and not envies and moved.feasible and provokes,
                    Cause.FREE_SEAT: blocks and moved.feasible and not provokes,
                }[cause]
                seen[cause] += 1
    assert set(seen) == set(Cause) - FROM_READING - FROM_RULES


def test_each_cause_is_true_under_the_rules():
    seen = Counter()
    for seed in range(500):
        instance = mixed_instance(rng := random.Random(seed), most_residents=5, most_hospitals=3)
        everything = list(feasible_matchings(instance))
        for matching, report in rng.sample(everything, min(2, len(everything))):
            for resident in instance.residents:
                for finding in explain(instance, matching, resident, cost=False).hospitals:
                    assert is_true_under_rules(instance, matching, report, resident, finding)
                    seen[finding.cause] += 1
    assert set(seen) >= FROM_RULES


def is_true_under_rules(instance, matching, report, resident, finding):
    """By what the audit says once the resident, with any team, has moved."""
    hospital, own = finding.hospital, matching.get(resident)
    team = instance.team_of.get(resident, [resident])
    moved = matching | dict.fromkeys(team, hospital)
    faults = audit(instance, moved).violations

    def breaks(*words, faults=faults):
        return any(all(word in fault for word in words) for fault in faults)

    levels = instance.hospital_levels[hospital]
    lower = [r for r in report.members[hospital] if levels[r] > levels[resident]]
    swaps = [audit(instance, matching | {resident: hospital, r: None}).violations for r in lower]
    envies, is_full = (resident, hospital) in report.envy_pairs, breaks(f"{hospital} has", "above")
    is_barred = not all(r in levels and instance.allows(r, hospital) for r in team)
    return {
        Cause.FORBIDDEN: is_barred,
        Cause.PINNED: is_barred,
        Cause.KEPT_APART: breaks(f"{resident} is at {hospital}", "only one") and not envies,
        Cause.TOGETHER: len(team) > 1 and (is_barred or breaks("only one")),
        Cause.CLOSED: not report.members[hospital],
        Cause.FULL: is_full and not lower,
        Cause.GROUP_FULL: breaks("the group", "above") and not lower,
        Cause.TYPE_FULL: breaks(f"{hospital} has", "type", "above")
        and all(breaks(f"{hospital} has", "type", "above", faults=swap) for swap in swaps),
        Cause.KEPT_FOR_TYPE: is_full
        and swaps
        and all(breaks(f"{hospital} has", "type", "below", faults=swap) for swap in swaps),
        Cause.NO_ROOM_FOR_TEAM: len(team) > 1 and breaks("above") and not lower,
        Cause.NEEDED_FOR_MINIMUM: breaks(f"{own} has", "below"),
        Cause.NEEDED_FOR_GROUP_MINIMUM: breaks("the group", "below"),
        Cause.NEEDED_FOR_TYPE_MINIMUM: breaks(f"{own} has", "type", "below"),
        Cause.PASSED_OVER: lower and not breaks(f"{own} has", "below"),
        Cause.OTHERS_FIRST: not faults and not lower,
        Cause.FREE_SEAT: not faults and not lower,
    }[finding.cause]


@pytest.mark.parametrize("objective", Objective)
def test_the_cost_is_that_of_enumeration(objective):
    outcomes = Counter()
    for rng, instance, everything, matching, report in questions(120):
        resident, place = rng.choice(list(instance.residents)), rng.choice([None, None, "any"])
        found = explain(
            instance,
            matching,
            resident,
            objective=objective,
            engine="sat",
            time_limit=None,
            place=place,
        )
        level = instance.level(resident, matching.get(resident))
        preferred = [h for group in instance.residents[resident][:level] for h in group]
        assert [finding.hospital for finding in found.hospitals] == preferred
        for finding in found.hospitals:
            options = [a for places, a in everything if places.get(resident) == finding.hospital]
            floor = 0 if place else min(report.placed, max((a.placed for a in options), default=0))
            values = [other.value(objective) for other in options if other.placed >= floor]
            if finding.cost is None:
                assert not instance.allows(resident, finding.hospital)
                continue
            assert finding.cost.value == min(values, default=None)
            if values:
                assert finding.cost.change == min(values) - report.value(objective)
            outcomes[finding.cost.status] += 1
        assert json.loads(json.dumps(found.to_dict()))["stopped"] is None
    assert set(outcomes) == {"optimal", "infeasible"} and min(outcomes.values()) > 10


def test_with_no_time_the_cost_is_not_called_proved_and_is_no_worse_than_moving():
    unproved = 0
    for rng, instance, _, matching, _ in questions(500):
        resident, hospital = rng.choice(list(instance.pairs()))
        found = explain(instance, matching, resident, hospital, engine="sat", time_limit=0)
        cost, moved = found.hospitals[0].cost, audit(instance, {**matching, resident: hospital})
        if cost is not None and moved.feasible:
            assert cost.value <= moved.value()
            assert (cost.status == "optimal") == (cost.value == cost.lower_bound)
            assert (found.stopped is None) == (cost.status == "optimal")
            unproved += "best found" in cost.text
    assert unproved > 3


@pytest.mark.parametrize(
    ("resident", "hospital", "message"),
    [
        ("anna", None, "did you mean 'ana'"),
        ("ana", "zzz", "no hospital 'zzz'"),
        (1, None, "string"),
    ],
)
def test_unknown_names_are_refused(resident, hospital, message):
    with pytest.raises(InputError, match=message):
        explain(RURAL, PLACES, resident, hospital)
