"""The compiled kernels against plain Python: their own source, the checker, and enumeration."""

import random
from itertools import combinations, starmap

import numpy as np
import pytest

from hrlq_sat import Objective, audit
from hrlq_sat.algorithms.feasibility import check_feasibility
from hrlq_sat.certificates.price.bound import (
    Tariff,
    constant_term,
    cutoff_costs,
    pair_costs,
    seats_block,
)
from hrlq_sat.certificates.price.layout import PriceLayout
from hrlq_sat.engines.auto import native
from hrlq_sat.engines.auto.arrays import INFINITY
from hrlq_sat.engines.auto.bound import pricer
from hrlq_sat.engines.auto.bound.pricing_kernels import SCALE, first_vacancy_toll
from hrlq_sat.engines.auto.bound.workspace import first_position
from hrlq_sat.engines.auto.market import NamedMarket, cutoffs_of, outline_of
from hrlq_sat.engines.auto.search import repair
from hrlq_sat.engines.auto.tuning import Climb, Pace, Tuning
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.measures import RANK
from tests.truth import feasible_matchings, some_measures, tiny_instance, with_groups

CLIMB = Climb(1, 1, 0, Pace(2, 0.05, 0.3), Pace(1, 0.02, 0.2))
WILD = [0.1, 0.2, 0.28, 0.2, 0.2, 0.02]


@pytest.fixture(autouse=True, scope="module")
def compiled():
    if not native.load_cached():
        native.compile_missing()


def cases(seed, how_many):
    """Feasible instances, with a goal whose caps one of their matchings meets."""
    rng = random.Random(seed)
    while how_many:
        instance = tiny_instance(rng, ties=rng.random() < 0.5, constraints=rng.random() < 0.5)
        if rng.random() < 0.4:
            instance = with_groups(rng, instance)
        measures = some_measures(rng, instance)
        if matchings := list(feasible_matchings(instance)):
            how_many -= 1
            objective, minimise = rng.choice(list(Objective)), rng.choice(measures)
            start, report = rng.choice(matchings)
            capped = [m for m in measures if m is not minimise and rng.random() < 0.4]
            goal = Goal(objective, minimise, {m: report.measure(m, objective) for m in capped})
            best = min(a.measure(minimise, objective) for _, a in matchings if a.meets(goal))
            yield instance, goal, start, best


def raised(named, start):
    m = named.market
    workspace = pricer.Pricer(m, Tuning().ascent._replace(steps_per_block=12))
    workspace.begin(first_position(m, cutoffs_of(m, named.places(start))), CLIMB, 1, 0)
    assert workspace.climb(INFINITY - 1, INFINITY)
    return workspace.bound, workspace


def annealed(named, start):
    search = repair.Repair(named.market, Tuning(), seed=7)
    assert search.adopt(outline_of(named.market, named.places(start)))
    search.anneal(3000, 0.2)
    return search


def checked_prices(named, fixed, whole=()):
    """The checker's layout in the engine's order, and the engine's prices as a tariff."""
    m, hospitals = named.market, named.instance.hospitals
    lists = {resident: [] for resident in named.residents}
    for r, h in zip(m.resident, m.hospital, strict=True):
        lists[named.residents[r]].append(named.hospitals[h])
    upper = {h: hospitals[h].lower if named.shrunk else hospitals[h].upper for h in named.hospitals}
    layout = PriceLayout(named.instance, named.goal, lists, upper, whole)
    weights = dict(zip(named.measures, fixed.weight.tolist(), strict=True))
    groups = dict(zip(named.groups, fixed.group.tolist(), strict=True))
    ends = [len(layout.rows), first_vacancy_toll(m)]
    rows, overlaps, second = (part.tolist() for part in np.split(fixed.row, ends))
    second = dict(zip(m.exposures.wanted.tolist(), second, strict=True))
    seats, tolls = fixed.seat.tolist(), fixed.toll.tolist()
    return layout, Tariff(seats, tolls, weights, groups, rows, overlaps, second)


def set_cost(layout, prices, costs, name, members, reached):
    paid = sum(costs.pairs[layout.number[r, name]] for r in members)
    hospital = layout.instance.hospitals[name]
    is_vacant = len(members) < hospital.upper and (members or not hospital.may_close)
    charged = layout.instance.hospital_levels[name] if is_vacant else reached
    paid += sum(prices.vacancy_tolls.get(layout.number[r, name], 0) for r in charged)
    return paid + sum(prices.tolls[layout.number[r, name]] for r in reached)


def costs_at_every_cutoff(layout, prices, costs, name):
    """Each window must give just its own part of them."""
    cutoffs = range(len(layout.at_level[name]) + 2)
    arguments = (layout, prices, costs, layout.open_places(set()), name)
    found = cutoff_costs(*arguments, cutoffs)
    for window in starmap(range, combinations(range(cutoffs.stop + 1), 2)):
        assert cutoff_costs(*arguments, window) == {k: found[k] for k in window if k in found}
    return found


def cheapest_by_enumeration(layout, prices, costs, name):
    instance, goal, upper = layout.instance, layout.goal, layout.upper[name]
    hospital, levels, found = instance.hospitals[name], instance.hospital_levels[name], {}
    allowed = [resident for resident in levels if instance.allows(resident, name)]
    for size in range(min(upper, len(allowed)) + 1):
        closed = size == 0 and hospital.may_close
        for members in combinations(allowed, size) if closed or size >= hospital.lower else ():
            cutoff = max((levels[r] + 1 for r in members), default=0)
            if seats_block(instance, goal, name) and size < upper and not closed:
                cutoff = len(hospital.preferences) + 1
            reached = [r for r in levels if r in members or levels[r] + 1 < cutoff]
            cost = set_cost(layout, prices, costs, name, members, reached)
            found[cutoff] = min(cost, found.get(cutoff, INFINITY))
    return found


def test_the_price_bound_is_the_definition_and_never_passes_the_optimum():
    positive = 0
    for instance, goal, start, best in cases(1, 400):
        named = NamedMarket(instance, goal)
        bound, workspace = raised(named, start)
        layout, prices = checked_prices(named, workspace.best_prices())
        costs, expected = pair_costs(layout, prices), constant_term(layout, prices)
        for name in named.hospitals:
            by_cutoff = cheapest_by_enumeration(layout, prices, costs, name)
            assert costs_at_every_cutoff(layout, prices, costs, name) == by_cutoff
            expected += min(by_cutoff.values())
        assert bound + named.base * SCALE == expected <= best * SCALE
        positive += bound > 0
    assert positive > 100


def test_no_state_of_the_ascent_gives_a_bound_above_the_optimum():
    rng = np.random.default_rng(0)
    for instance, goal, _, best in cases(6, 400):
        named = NamedMarket(instance, goal)
        position = first_position(named.market, named.market.levels)
        position.dual[:] = rng.choice([-3, -1, 0, 1, 3, np.nan], len(position.dual), p=WILD)
        workspace = pricer.Pricer(named.market, Tuning().ascent._replace(steps_per_block=0))
        workspace.begin(position, CLIMB, 1, 0)
        workspace.climb(INFINITY - 1, INFINITY)
        assert workspace.bound + named.base * SCALE <= best * SCALE


def test_the_flow_keeps_a_feasible_matching_at_its_true_cost():
    for instance, goal, start, _ in cases(2, 400):
        named = NamedMarket(instance, goal)
        search = annealed(named, start)
        report = audit(instance, named.matching(search.flow.place))
        assert report.feasible
        totals = [report.measure(m, goal.objective) for m in named.measures]
        totals = [
            n - getattr(m, "base", 0) * len(instance.residents)
            for m, n in zip(named.measures, totals, strict=True)
        ]
        if named.search_is_exact:
            assert search.cost == search.flow.weight @ totals
            if best := search.take_best():
                report = audit(instance, named.matching(best[0]))
                assert report.meets(goal)
                assert named.base + best[1] == report.measure(goal.minimise, goal.objective)


def test_the_flow_is_the_cheapest_matching_that_its_cutoffs_admit():
    compared = 0
    for instance, goal, start, _ in cases(5, 300):
        named = NamedMarket(instance, Goal(goal.objective, RANK))
        m, search = named.market, repair.Repair(named.market, Tuning(), seed=1)
        cutoffs = cutoffs_of(m, named.places(start))
        if not goal.objective.counts_free_seats and not instance.has_closures:
            assert search.adopt(outline_of(m, named.places(start)))
            admitted = [
                report.rank_sum
                for matching, report in feasible_matchings(instance)
                if (cutoffs_of(m, named.places(matching)) <= cutoffs).all()
            ]
            assert named.base + search.best_value == min(admitted)
            compared += bool(instance.groups)
    assert compared > 20


@pytest.mark.filterwarnings("error")
def test_compiled_and_interpreted_kernels_agree(monkeypatch):
    """Interpreted, every index is checked, which compiled code does not do."""
    for instance, goal, start, _ in cases(3, 40):
        named = NamedMarket(instance, goal)
        bound, search = raised(named, start)[0], annealed(named, start)
        with monkeypatch.context() as patch:
            patch.setattr(pricer, "Caller", lambda: native.interpret)
            patch.setattr(repair, "Caller", lambda: native.interpret)
            assert raised(named, start)[0] == bound
            assert np.array_equal(annealed(named, start).flow.place, search.flow.place)


def test_a_repair_resumed_in_small_steps_ends_feasible():
    for instance, goal, _, _ in cases(4, 100):
        start = check_feasibility(instance).matching
        if start is None or goal.caps:
            continue
        named = NamedMarket(instance, goal)
        search = repair.Repair(named.market, Tuning(), seed=1)
        search.take(outline_of(named.market, named.places(start)))
        while not search.settle(1):
            assert search.settling
        assert audit(instance, named.matching(search.take_best()[0])).feasible
