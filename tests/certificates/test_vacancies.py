"""Price evidence for the free seats of hospitals in groups, against enumeration and forgers."""

import random
from dataclasses import replace
from itertools import combinations

import pytest

from hrlq_sat import Instance, Objective, solve, verify
from hrlq_sat.certificates.price.bound import constant_term, cutoff_costs, pair_costs
from hrlq_sat.certificates.price.facts import Fact
from hrlq_sat.certificates.price.layout import PriceLayout, may_take
from hrlq_sat.certificates.price.tree import check_price_tree
from hrlq_sat.certificates.price.whole import disjoint_shares
from hrlq_sat.certificates.writing import build_certificate
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.instance import Group
from tests.certificates.honest import claiming
from tests.proofs.test_coq_prices import (
    SCALE,
    TRIVIAL_BOUND,
    accepts,
    random_facts,
    random_stage,
    random_tariff,
    random_whole,
    step_of,
    tariff_of,
)
from tests.truth import feasible_matchings


def random_layouts(seed, count):
    rng = random.Random(seed)
    for _ in range(count):
        instance, goal = random_stage(rng, guarded=True)
        lists = {r: rng.sample(list(hs), len(hs)) for r, hs in instance.resident_levels.items()}
        upper = {name: hospital.upper for name, hospital in instance.hospitals.items()}
        yield rng, PriceLayout(instance, goal, lists, upper, random_whole(rng, instance))


def prices_in_range(rng, layout):
    return random_tariff(rng, layout.instance, layout.goal, layout.lists, layout.whole, faults=0)


def is_vacant(hospital, members):
    return len(members) < hospital.upper and not (hospital.may_close and not members)


def sets_of(layout, name):
    instance = layout.instance
    hospital = instance.hospitals[name]
    allowed = [r for r in instance.hospital_levels[name] if may_take(instance, (), r, name)]
    if hospital.may_close or not (hospital.lower or any(q.lower for q in hospital.types.values())):
        yield set()
    for size in range(max(hospital.lower, 1), hospital.upper + 1):
        for members in map(set, combinations(allowed, size)):
            shares = disjoint_shares(instance, name)
            obeys = all(s.lower <= len(s.residents & members) <= s.upper for s in shares)
            if not hospital.types:
                obeys = all(members >= set(t) or members.isdisjoint(t) for t in instance.together)
            if obeys or name not in layout.whole:
                yield members


def cheapest_by_enumeration(layout, prices, costs, facts, name):
    hospital, levels = layout.instance.hospitals[name], layout.instance.hospital_levels[name]
    has_room = all((Fact.HAS_ROOM, group) in facts for group in layout.instance.groups_of[name])
    found = {}
    for members in sets_of(layout, name):
        vacant = is_vacant(hospital, members)
        if (Fact.NOT_VACANT if vacant else Fact.VACANT, name) not in facts:
            cutoff = max((levels[r] + 1 for r in members), default=0)
            reached = {r for r in levels if r in members or levels[r] + 1 < cutoff}
            cost = sum(costs.pairs[layout.number[r, name]] for r in members)
            cost += 0 if members else costs.closing[name]
            cost += sum(prices.tolls[r][name] for r in (levels if vacant and has_room else reached))
            cost += sum(prices.vacancy.get((r, name), 0) for r in (levels if vacant else reached))
            found[cutoff] = min(cost, found.get(cutoff, cost))
    return found


def test_each_cutoff_costs_the_least_over_all_its_sets():
    tolled = 0
    for rng, layout in random_layouts(0, 300):
        instance, prices = layout.instance, prices_in_range(rng, layout)
        tariff, facts = tariff_of(prices), random_facts(rng, instance, layout.goal)
        costs, is_open = pair_costs(layout, tariff, facts), layout.open_places(set())
        for name in filter(instance.groups_of.get, instance.hospitals):
            least = cheapest_by_enumeration(layout, prices, costs, facts, name)
            for start, stop in combinations(range(len(layout.at_level[name]) + 3), 2):
                window = range(start, stop)
                found = cutoff_costs(layout, tariff, costs, is_open, name, window, facts)
                assert found == {k: cost for k, cost in least.items() if k in window}
            tolled += name in costs.vacancy
    assert tolled > 100


def true_facts(instance, report):
    for name, group in sorted(instance.groups.items()):
        yield Fact.FULL if report.group_loads[name] == group.upper else Fact.HAS_ROOM, name
    for name in filter(instance.groups_of.get, instance.hospitals):
        vacant = is_vacant(instance.hospitals[name], report.members[name])
        yield Fact.VACANT if vacant else Fact.NOT_VACANT, name


def test_the_bound_of_a_case_with_one_matching_never_passes_its_measure():
    """Any other case has more sets to choose from, and so a bound that is no higher."""
    tight = 0
    for rng, layout in random_layouts(1, 300):
        instance, goal = layout.instance, layout.goal
        within = [found for found in feasible_matchings(instance) if found[1].meets(goal)]
        for matching, report in rng.choices(within, k=12) if within else ():
            prices = prices_in_range(rng, layout)
            if rng.random() < 0.7:  # Leave out the prices whose slack would hide a fault.
                prices.rows = [(row, 0) for row, _ in prices.rows]
                prices.overlaps = [(overlap, 0) for overlap, _ in prices.overlaps]
                prices.groups = {g: p * (rng.random() < 0.3) for g, p in prices.groups.items()}
                prices.tolls = (
                    {r: dict.fromkeys(row, 0) for r, row in prices.tolls.items()}
                    if rng.random() < 0.5
                    else prices.tolls
                )
            # So low that each hospital takes all who are open to it.
            prices.seats |= dict.fromkeys(matching, -1000)
            tariff = tariff_of(prices)
            facts = {fact for fact in true_facts(instance, report) if rng.random() < 0.6}
            is_open = [matching.get(resident) == place for resident, place in layout.places]
            costs, bound = pair_costs(layout, tariff, facts), constant_term(layout, tariff, facts)
            for name, levels in layout.at_level.items():
                every = range(len(levels) + 2)
                bound += min(
                    cutoff_costs(layout, tariff, costs, is_open, name, every, facts).values()
                )
            measure = SCALE * report.measure(goal.minimise, goal.objective)
            assert bound <= measure
            tight += bound == measure and bool(prices.vacancy)
    assert tight > 30


def random_steps(rng, layout, depth):
    instance = layout.instance
    yield step_of(prices_in_range(rng, layout))
    if depth:
        guarded = [{"vacancy": h} for h in instance.hospitals if instance.groups_of[h]]
        yield rng.choice([*guarded, *({"group": name} for name in instance.groups)])
        for _ in range(2):
            yield from random_steps(rng, layout, depth - 1)
    else:
        yield "close"


def test_random_trees_prove_no_false_bound():
    for rng, layout in random_layouts(2, 100):
        instance, goal = layout.instance, layout.goal
        reports = [report for _, report in feasible_matchings(instance) if report.meets(goal)]
        steps = list(random_steps(rng, layout, rng.randint(0, 2)))
        tree = (instance, goal, layout.lists, list(layout.whole), steps)
        assert accepts(*tree, TRIVIAL_BOUND)
        if reports:
            best = min(report.measure(goal.minimise, goal.objective) for report in reports)
            assert not accepts(*tree, best + 1)


def market(*groups, **changes):
    """Ann must fill the mill, and prefers the vacant kiln and loom."""
    hospitals = {h: {"lower": int(h == "mill"), "upper": 1, "preferences": ["ann"]} for h in LIST}
    instance = Instance.from_dict({"residents": {"ann": LIST}, "hospitals": hospitals} | changes)
    named = {
        f"g{n}": Group(frozenset(hs.split()), 0, upper) for n, (hs, upper) in enumerate(groups)
    }
    return replace(instance, groups=named)


def prices(instance, seat=0, tolls=(0, 0, 0), group=0, **more):
    groups = [group] + [0] * (len(instance.groups) - 1)
    weights = {"envy": 1, "unplaced": 0, "rank": 0}
    return {"weights": weights, "seats": [seat], "tolls": list(tolls), "groups": groups, **more}


def evidence(*steps, **more):
    return {
        "kind": "prices",
        "scale": 1,
        "shrunk": False,
        "lists": {"ann": LIST},
        "steps": list(steps),
        **more,
    }


def check(instance, *steps, bound=1, objective=Objective.BLOCKING_PAIRS, **more):
    given = evidence(*steps, **more)
    if bound < 0:  # No certificate can state it.
        check_price_tree(instance, Goal(objective), given, bound)
    elif not (verdict := verify(instance, claiming(instance, given, bound, objective=objective))):
        raise ValueError(verdict.reason)


LIST = ["kiln", "loom", "mill"]
SHARED = market(("kiln mill", 1))
TOLL = prices(SHARED, vacancy_tolls=[[0, 1]])
BY_VACANCY = [{"vacancy": "kiln"}, prices(SHARED, 1), "close", TOLL, "close"]
BY_ROOM = [
    {"group": "g0"},
    prices(SHARED, 1, group=-1),
    "close",
    prices(SHARED, 1, (1, 0, 0)),
    "close",
]


def test_a_move_within_a_full_group_blocks_but_not_one_into_it():
    check(SHARED, *BY_VACANCY)
    walled = market(("kiln mill", 1), ("kiln loom", 0))
    assert solve(walled, "blocking-pairs", "sat").value == 0
    steps = [
        {"vacancy": "kiln"},
        prices(walled, 1),
        "close",
        prices(walled, vacancy_tolls=[[0, 1]]),
    ]
    with pytest.raises(ValueError, match="before step 5 do not reach 1"):
        check(walled, *steps, "close")


def test_a_free_seat_blocks_where_its_group_has_room():
    check(market(("kiln", 1)), *BY_ROOM)
    with pytest.raises(ValueError, match="before step 3 do not reach 1"):
        check(market(("kiln", 0)), *BY_ROOM)


@pytest.mark.parametrize(
    ("instance", "steps"), [(SHARED, BY_VACANCY), (market(("kiln", 1)), BY_ROOM)]
)
def test_the_sides_of_a_split_cannot_be_swapped_dropped_or_stretched(instance, steps):
    split, top, below = steps[0], steps[1:3], steps[3:]
    for forged in ([split, *below, *top], [split, *top], [split, *top, *top], top):
        with pytest.raises(ValueError, match=r"do not reach|cases open"):
            check(instance, *forged)
    with pytest.raises(ValueError, match="do not reach 2"):
        check(instance, *steps, bound=2)


def test_a_case_keeps_its_facts_through_later_steps_and_a_refuted_one_stays_so():
    alone, idle = market(("kiln", 1)), prices(SHARED)
    split, top, below, other = BY_ROOM[0], BY_ROOM[1:3], BY_ROOM[3:], {"vacancy": "kiln"}
    check(alone, split, idle, other, *top, *top, idle, *below)
    check(alone, split, top[0], other, split, "close", "close", "close", *below)


@pytest.mark.parametrize(
    ("step", "refusal"),
    [
        ({"group": "kiln"}, "unknown group"),
        ({"group": ["g0"]}, "unknown group"),
        ({"group": "g0", "vacancy": "kiln"}, "unknown keys"),
        ({"vacancy": "loom"}, "in a group"),
        ({"vacancy": "g0"}, "in a group"),
        ({"vacancy": ["kiln"]}, "in a group"),
        ({"vacancy": "kiln", "vacancy_tolls": []}, "unknown keys"),
        (prices(SHARED, tolls=(1, 0, 0), vacancy_tolls=[[0, 1]]), "out of range"),
        (prices(SHARED, tolls=(-1, 0, 0), vacancy_tolls=[[0, 1]]), "out of range"),
        (prices(SHARED, tolls=(1, 0, 0), vacancy_tolls=[[0, -1]]), "out of range"),
        *(
            (prices(SHARED, vacancy_tolls=tolls), refusal)
            for tolls, refusal in [
                ([[0, 2]], "out of range"),
                ([[-1, 1]], "out of range"),
                ([[1, 1]], "in no group"),
                ([[3, 0]], "increasing positions below 3"),
                ([[0, 1], [0, 1]], "increasing"),
                ([[2, 1], [0, 1]], "increasing"),
                ([[0, True]], "whole numbers"),
                ([[0.0, 1]], "whole numbers"),
                ([[0, 1, 2]], "position, toll"),
                ([0, 1], "position, toll"),
                (None, "position, toll"),
            ]
        ),
    ],
)
def test_a_step_out_of_shape_or_range_is_refused(step, refusal):
    with pytest.raises(ValueError, match=refusal):
        check(SHARED, step, "close", bound=0)


def test_a_resident_who_counts_once_pays_once():
    step = prices(SHARED, tolls=(0, 1, 0), vacancy_tolls=[[0, 1], [1, 0]])
    check(SHARED, step, "close", bound=-1)
    with pytest.raises(ValueError, match=r"the tolls of 'ann' .* out of range"):
        check(SHARED, step, "close", bound=-1, objective=Objective.BLOCKING_RESIDENTS)


def test_a_pair_in_an_exclusive_set_has_no_vacancy_toll():
    instance = market(("kiln mill", 1), exclusive=[[["ann", "kiln"], ["ann", "loom"]]])
    check(instance, prices(instance, rows=[0], vacancy_tolls=[[2, 1]]), "close", bound=-1, whole=[])
    with pytest.raises(ValueError, match="exclusive set"):
        check(instance, TOLL | {"rows": [0]}, "close", bound=-1, whole=[])


@pytest.mark.parametrize("objective", [Objective.ENVY_PAIRS, Objective.ENVY_RESIDENTS])
@pytest.mark.parametrize(
    "step", [{"group": "g0"}, {"vacancy": "kiln"}, prices(SHARED, vacancy_tolls=[])]
)
def test_the_envy_objectives_have_no_such_steps(objective, step):
    with pytest.raises(ValueError, match="does not count"):
        check(SHARED, step, "close", bound=0, objective=objective)


def only_in_format_3(instance, certificate):
    assert certificate["format"] == 3 and certificate["keep_placed"] is False
    assert verify(instance, certificate).valid
    second = {key: value for key, value in certificate.items() if key != "keep_placed"}
    first = {key: value for key, value in second.items() if key not in ("previous", "max_moves")}
    for version, older in enumerate((first, second), 1):
        assert "have format 3" in verify(instance, older | {"format": version}).reason
    for wrong in (None, 0, "false"):
        assert "true or false" in verify(instance, certificate | {"keep_placed": wrong}).reason


def test_such_steps_need_format_3_in_any_stage_and_nothing_else_gets_it():
    instance = market(("kiln loom mill", 1))
    result = solve(instance, "blocking-residents", "sat", then=["rank"], certificate=True)
    plain = result.certificate
    envy, rank = (1, 1, plain["evidence"]), (3, 3, plain["stages"]["rank"]["evidence"])
    assert build_certificate(result, [envy, rank]) == plain and plain["format"] == 2
    assert "have format 2" in verify(instance, plain | {"format": 3, "keep_placed": False}).reason
    only_in_format_3(instance, build_certificate(result, [(1, 1, evidence(*BY_VACANCY)), rank]))
    ranked = prices(instance, vacancy_tolls=[], weights={"envy": 0, "unplaced": 0, "rank": 1})
    only_in_format_3(instance, build_certificate(result, [envy, (3, 3, evidence(ranked, "close"))]))


def test_such_steps_need_format_3_within_the_evidence_of_a_cap():
    instance = market(("kiln mill", 0))
    result = solve(instance, "blocking-pairs", "sat")
    step = prices(instance, group=2, weights={"envy": 0, "unplaced": 1, "rank": 0})
    tree = evidence(step, {"group": "g0"}, "close", "close")
    cap = {"kind": "cap", "measure": "unplaced", "evidence": tree}
    only_in_format_3(instance, build_certificate(result, [(None, 0, cap)]))
