"""The models of each encoding, projected on the matching, against enumeration."""

import random
from dataclasses import replace

import pytest
import z3

from hrlq_sat import Instance, Objective, audit, encode
from hrlq_sat.encodings.cardinality import Cardinality
from hrlq_sat.encodings.cnf import goal_is_met
from hrlq_sat.encodings.smt import SmtModel, assertion
from hrlq_sat.encodings.variables import Variables
from hrlq_sat.engines.solvers import new_solver
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.instance import Group
from hrlq_sat.model.measures import Cost
from tests.truth import (
    feasible_matchings,
    mixed_instance,
    some_measures,
    tiny_instance,
    with_groups,
)


def questions(seed, how_many, grouped=0.4):
    """An instance, a goal and a k that some matching meets or just misses, and who meets them."""
    rng = random.Random(seed)
    for _ in range(how_many):
        data = tiny_instance(rng, ties=rng.random() < 0.5, constraints=rng.random() < 0.5).to_dict()
        for hospital in data["hospitals"].values():
            hospital["lower"] = rng.randint(0, hospital["lower"])
        instance = Instance.from_dict(data)
        if rng.random() < grouped:
            instance = with_groups(rng, instance, overlapping=True)
        measures = some_measures(rng, instance)
        matchings = list(feasible_matchings(instance))
        objective, minimise = rng.choice(list(Objective)), rng.choice(measures)
        sample = rng.choice(matchings)[1] if matchings else None
        near = {
            m: sample.measure(m, objective) - (rng.random() < 0.2) if sample else 1
            for m in measures
        }
        goal = Goal(objective, minimise, {m: near[m] for m in measures if rng.random() < 0.3})
        k = rng.choice([None, near[minimise], near[minimise]])
        wanted = {
            frozenset(matching.items())
            for matching, report in matchings
            if report.meets(goal) and (k is None or report.measure(minimise, objective) <= k)
        }
        yield instance, goal, k, wanted


def cnf_matchings(instance, goal, k, cardinality=Cardinality.HYBRID):
    v, found = Variables(instance, goal.objective, cardinality), set()
    with new_solver(goal_is_met(goal, v, k), "minisat22") as solver:
        while solver.solve():
            pairs = frozenset(v.matching(solver.get_model()).items())
            found.add(pairs)
            solver.add_clause([-x if pair in pairs else x for pair, x in v.at.items()])
    return found


def smt_matchings(instance, goal, k, portable=False):
    model, found = SmtModel(instance, goal.objective, portable=portable), set()
    solver = z3.SolverFor("QF_LIA" if portable else "QF_FD")
    solver.from_string("\n".join(model.commands(goal)))
    if k is not None:
        solver.from_string(assertion(model.at_most(model.counted(goal.minimise), k)))
    at = {pair: z3.Bool(symbol) for pair, symbol in model.at.items()}
    while solver.check() == z3.sat:
        values = solver.model()
        pairs = frozenset(p for p, x in at.items() if z3.is_true(values.eval(x, True)))
        found.add(pairs)
        solver.add(z3.Or([z3.Not(x) if p in pairs else x for p, x in at.items()]))
    return found


@pytest.mark.parametrize("cardinality", Cardinality)
def test_the_cnf_has_exactly_the_right_matchings(cardinality):
    counted = 0
    for instance, goal, k, wanted in questions(cardinality.value, 120):
        assert cnf_matchings(instance, goal, k, cardinality) == wanted
        counted += len(wanted)
    assert counted > 500


@pytest.mark.parametrize("portable", [False, True])
def test_the_smt_has_exactly_the_right_matchings(portable):
    counted = 0
    for instance, goal, k, wanted in questions(portable, 60):
        if len(wanted) <= 30:
            assert smt_matchings(instance, goal, k, portable) == wanted
            counted += len(wanted)
    assert counted > 100


@pytest.mark.parametrize("objective", Objective)
def test_both_encodings_count_each_objective_under_groups(objective):
    """Envy is bounded at a matching's own value, and at one less."""
    rng, groups_mattered = random.Random(objective.value), 0
    for instance, *_ in questions(objective.value, 50, grouped=1):
        values = {frozenset(m.items()): a.value(objective) for m, a in feasible_matchings(instance)}
        if not values:
            continue
        ungrouped = replace(instance, groups={})
        freed = [m for m in values if audit(ungrouped, dict(m)).value(objective) != values[m]]
        groups_mattered += bool(freed)
        value = values[rng.choice(freed or list(values))]
        for k in (value - 1, value):
            wanted = {matching for matching in values if values[matching] <= k}
            assert cnf_matchings(instance, Goal(objective), k) == wanted
            if len(wanted) <= 10:
                assert smt_matchings(instance, Goal(objective), k) == wanted
    assert groups_mattered > 5 or not objective.counts_free_seats


@pytest.mark.parametrize("objective", Objective)
def test_both_encodings_have_exactly_the_matchings_that_obey_the_rules(objective):
    rng, excused = random.Random(objective.value), 0
    for _ in range(40):
        instance = mixed_instance(rng, most_residents=5)
        values = {frozenset(m.items()): a.value(objective) for m, a in feasible_matchings(instance)}
        plain = instance.without_rules()
        freed = [m for m in values if audit(plain, dict(m)).value(objective) != values[m]]
        excused += bool(freed)
        value = values[rng.choice(freed or list(values))] if values else 9
        for k in (value - 1, value):
            wanted = {matching for matching in values if values[matching] <= k}
            cardinality = rng.choice(list(Cardinality))
            assert cnf_matchings(instance, Goal(objective), k, cardinality) == wanted
            if len(wanted) <= 8:
                assert smt_matchings(instance, Goal(objective), k, rng.random() < 0.3) == wanted
    assert excused > 5


def test_both_encodings_count_any_cost():
    """Costs of any shape, beyond those that today's stages have."""
    rng, counted = random.Random(8), 0
    for instance, *_ in questions(8, 60):
        places = [*instance.pairs(), *((resident, None) for resident in instance.residents)]
        table = {place: rng.choice([0, 0, 1, 3]) for place in places}
        cost = Cost("any", lambda _, r, h, table=table: table[r, h], "", base=rng.randint(0, 1))
        values = {
            frozenset(m.items()): cost.total(instance, m) for m, _ in feasible_matchings(instance)
        }
        k = sorted(values.values())[min(5, len(values) - 1)] if values else 0
        wanted = {matching for matching in values if values[matching] <= k}
        goal = Goal(minimise=cost)
        assert cnf_matchings(instance, goal, k) == smt_matchings(instance, goal, k) == wanted
        counted += len(wanted)
    assert counted > 100


def complete_market(residents, hospitals, lower, upper):
    people, places = [f"r{i}" for i in range(residents)], [f"h{i}" for i in range(hospitals)]
    quotas = {"lower": lower, "upper": upper, "preferences": people}
    return Instance.from_dict(
        {"residents": dict.fromkeys(people, places), "hospitals": dict.fromkeys(places, quotas)}
    )


@pytest.mark.parametrize("objective", Objective)
@pytest.mark.parametrize("shape", [(200, 2), (2, 200)])
def test_size_is_linear_in_the_lists_whatever_the_quotas(objective, shape):
    instance = complete_market(*shape, lower=0, upper=10**9)
    clauses = list(goal_is_met(Goal(objective), Variables(instance, objective)))
    assert len(clauses) <= 9 * instance.pair_count
    assert sum(map(len, clauses)) <= 21 * instance.pair_count
    assert len(encode(instance, 3, objective, "smt2")) <= 600 * instance.pair_count
    grouped = replace(instance, groups={"all": Group(frozenset(instance.hospitals), 0, 10**9)})
    assert len(encode(grouped, 3, objective, "smt2")) <= 700 * instance.pair_count
