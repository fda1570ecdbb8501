"""The kernels under rules, against the checker, the audit, enumeration and their own source."""

import random
from itertools import combinations

import numpy as np
import pytest

from hrlq_sat import Objective, audit, generate
from hrlq_sat.certificates.price.bound import constant_term, pair_costs, seats_block
from hrlq_sat.certificates.price.layout import may_take
from hrlq_sat.certificates.price.whole import disjoint_shares
from hrlq_sat.engines.auto import native, rules
from hrlq_sat.engines.auto.arrays import INFINITY
from hrlq_sat.engines.auto.bound import pricer
from hrlq_sat.engines.auto.bound.pricing_kernels import SCALE
from hrlq_sat.engines.auto.bound.workspace import dual_in, first_position
from hrlq_sat.engines.auto.market import NamedMarket, suggestion_of
from hrlq_sat.engines.auto.tuning import RULE_TUNING
from hrlq_sat.engines.auto.walk import walk
from hrlq_sat.engines.auto.walk.requirements import requirements_of
from hrlq_sat.model.features import RULES
from hrlq_sat.model.goal import Goal
from tests.engines.auto.test_kernels import (
    CLIMB,
    WILD,
    checked_prices,
    compiled,  # noqa: F401
    costs_at_every_cutoff,
    set_cost,
)
from tests.truth import feasible_matchings, mixed_instance, some_measures


def cases(seed, how_many):
    """Feasible instances with rules, a goal that a matching meets, and the optimum."""
    rng = random.Random(seed)
    while how_many:
        instance = mixed_instance(rng, most_residents=5)
        if rng.random() < 0.15:
            instance = generate(2, 3, list_length=3, periods=2, seats=1, seed=rng.randrange(999))
        if instance.features & RULES and (matchings := list(feasible_matchings(instance))):
            how_many -= 1
            measures, objective = some_measures(rng, instance), rng.choice(list(Objective))
            minimise, (start, report) = rng.choice(measures), rng.choice(matchings)
            capped = [m for m in measures if m is not minimise and rng.random() < 0.4]
            goal = Goal(objective, minimise, {m: report.measure(m, objective) for m in capped})
            best = min(a.measure(minimise, objective) for _, a in matchings if a.meets(goal))
            yield NamedMarket(instance, goal), start, best


def climbed(named, block=12, wild=None):
    m, position = named.market, first_position(named.market, named.market.levels)
    if wild:
        position.dual[:] = wild.choice([-3, -1, 0, 1, 3, np.nan], len(position.dual), p=WILD)
        dual_in(m, position.dual).group[:] = 0
    workspace = pricer.Pricer(m, RULE_TUNING.ascent._replace(block=block))
    workspace.begin(position, CLIMB, 1, 0)
    workspace.climb(INFINITY - 1, INFINITY)
    return workspace


def whole_by_enumeration(layout, prices, costs, name):
    instance, goal = layout.instance, layout.goal
    hospital, levels, found = instance.hospitals[name], instance.hospital_levels[name], {}
    allowed = [r for r in levels if may_take(instance, (), r, name)]
    for size in range(hospital.lower, min(hospital.upper, len(allowed)) + 1):
        for members in map(set, combinations(allowed, size)):
            shares = disjoint_shares(instance, name)
            fits = all(s.lower <= len(s.residents & members) <= s.upper for s in shares)
            teams = () if hospital.types else instance.together
            fits &= all(members.issuperset(t) or members.isdisjoint(t) for t in teams)
            cutoff = max((levels[r] + 1 for r in members), default=0)
            is_open = size or not hospital.may_close
            if seats_block(instance, goal, name) and size < hospital.upper and is_open:
                cutoff = len(hospital.preferences) + 1
            reached = [r for r in levels if r in members or levels[r] + 1 < cutoff]
            cost = set_cost(layout, prices, costs, name, members, reached)
            if fits and cutoff:
                found[cutoff] = min(cost, found.get(cutoff, INFINITY))
    return found


@pytest.mark.parametrize("most_seats", [0, 64])
def test_any_prices_give_the_checkers_bound_or_less_and_it_never_passes_the_optimum(
    monkeypatch, most_seats
):
    monkeypatch.setattr(rules, "_MOST_SEATS_KEPT_WHOLE", most_seats)
    wild, equal, positive = np.random.default_rng(0), 0, 0
    for index, (named, _, best) in enumerate(cases(most_seats, 200)):
        workspace = climbed(named, 0, wild) if index % 2 else climbed(named)
        whole = rules.kept_whole(named.instance)
        layout, prices = checked_prices(named, workspace.best_prices(), whole)
        costs, checked = pair_costs(layout, prices), constant_term(layout, prices)
        for name in named.instance.hospitals:
            arguments = (layout, prices, costs, name)
            by_cutoff = costs_at_every_cutoff(*arguments)
            if name in whole:
                assert {k: c for k, c in by_cutoff.items() if k} == whole_by_enumeration(*arguments)
            checked += min(by_cutoff.values())
        bound = workspace.bound + named.base * SCALE
        assert bound <= checked <= best * SCALE
        equal, positive = equal + (bound == checked), positive + (workspace.bound > 0)
    assert equal > 170 and positive > 20


def walked(named, start, work):
    m = named.market
    search = walk.Walk(m, requirements_of(m), RULE_TUNING.walk, seed=7)
    search.favour(np.zeros(len(m.resident)))
    search.start(suggestion_of(m, named.places(start)).chosen, 0.5)
    search.advance(work, -1)
    return search


def test_a_walk_knows_what_the_audit_does_and_mostly_finds_the_optimum():
    optimal = exact = 0
    for named, start, best in cases(2, 200):
        search, goal, pairs = walked(named, start, 20_000), named.goal, len(named.market.resident)
        places = np.where(search.state.place < pairs, search.state.place, -1)
        report = audit(named.instance, named.matching(places))
        assert report.feasible or search.state.rows.size[0]
        if named.search_is_exact:
            places, value = search.take_best()
            report = audit(named.instance, named.matching(places))
            assert report.meets(goal)
            assert named.base + value == report.measure(goal.minimise, goal.objective)
            exact, optimal = exact + 1, optimal + (named.base + value == best)
    assert optimal > 0.95 * exact > 150


@pytest.mark.filterwarnings("error")
def test_compiled_and_interpreted_kernels_agree(monkeypatch):
    """Interpreted, every index is checked, which compiled code does not do."""
    for named, start, _ in cases(3, 25):
        bound, search = climbed(named).bound, walked(named, start, 4000)
        with monkeypatch.context() as patch:
            patch.setattr(pricer, "Caller", lambda: native.interpret)
            patch.setattr(walk, "Caller", lambda: native.interpret)
            assert climbed(named).bound == bound
            assert np.array_equal(walked(named, start, 4000).state.place, search.state.place)
