import random
from copy import deepcopy
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hrlq_sat import InputError, Objective, generate, solve, verify
from hrlq_sat.certificates.price.tree import check_price_tree
from hrlq_sat.engines.auto.bound.bounding import Bounding
from hrlq_sat.engines.auto.bound.tree import price_evidence
from hrlq_sat.engines.auto.bound.workspace import first_position
from hrlq_sat.engines.auto.market import NamedMarket
from hrlq_sat.engines.auto.tuning import Tuning
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.measures import ENVY, RANK, UNPLACED
from tests.engines.auto.test_kernels import compiled  # noqa: F401
from tests.truth import feasible_matchings, tiny_instance


@cache
def branched():
    """An instance whose proof needs a tree, with its certificate."""
    for seed in range(200):
        instance = generate(60, 15, list_length=3, fill=1, seed=seed)
        certificate = solve(instance, "envy-residents", certificate=True).certificate
        if len((certificate["evidence"] or {}).get("steps", ())) > 4:
            return instance, certificate
    pytest.fail("no market needed branching")


def first_step(evidence, key):
    return next(step for step in evidence["steps"] if key in step)


def drop_last_branch(evidence):
    steps = evidence["steps"]
    del steps[len(steps) - steps[:-1][::-1].index("close") - 1 :]


def close_without_prices(evidence):
    evidence["steps"] = [step for step in evidence["steps"] if "seats" not in step]


@pytest.mark.parametrize(
    ("forge", "reason"),
    [
        (drop_last_branch, "open"),
        (close_without_prices, "do not reach"),
        (lambda e: e["steps"].append("close"), "after the last case"),
        (lambda e: first_step(e, "tolls")["tolls"].__setitem__(0, -1), "out of range"),
        (lambda e: first_step(e, "tolls")["tolls"].__setitem__(0, e["scale"] + 1), "out of range"),
        (lambda e: first_step(e, "seats")["seats"].__setitem__(0, -1), "out of range"),
        (lambda e: first_step(e, "seats")["seats"].__setitem__(0, 0.5), "whole numbers"),
        (lambda e: first_step(e, "seats")["seats"].pop(), "must be a list of"),
        (lambda e: first_step(e, "weights")["weights"].update(rank=1), "weight of rank"),
        (lambda e: first_step(e, "split").update(split="nowhere"), "unknown hospital"),
        (lambda e: e.update(scale=e["scale"] // 2), "weight of envy"),
        (lambda e: e["lists"]["r1"].pop(), "incomplete"),
    ],
)
def test_a_damaged_tree_is_refused(forge, reason):
    instance, honest = branched()
    assert verify(instance, honest).valid
    certificate = deepcopy(honest)
    forge(certificate["evidence"])
    verdict = verify(instance, certificate)
    assert not verdict.valid and reason in verdict.reason


def test_a_tree_proves_no_more_than_the_optimum_and_only_for_its_goal():
    instance, certificate = branched()
    evidence, value = certificate["evidence"], certificate["value"]
    goal = Goal(Objective.ENVY_RESIDENTS)
    check_price_tree(instance, goal, evidence, value - 1)
    with pytest.raises(ValueError, match="do not reach"):
        check_price_tree(instance, goal, evidence, value + 1)
    with pytest.raises(ValueError, match="lower quotas"):
        check_price_tree(instance, Goal(Objective.BLOCKING_RESIDENTS), evidence, value)


def test_an_unfinished_tree_proves_its_bound_without_the_cases_that_add_nothing():
    instance, goal = branched()[0], Goal(Objective.ENVY_RESIDENTS)
    named, shorter = NamedMarket(instance, goal), 0
    m, target = named.market, len(instance.residents)
    bounding = Bounding(m, first_position(m, m.levels), Tuning(), certify=True)
    for _ in range(40):
        for job in bounding.jobs(2, target, 300_000):
            job()
        bounding.collect()
        evidence = price_evidence(named, bounding.proof)
        check_price_tree(instance, goal, evidence, bounding.lower_bound(target))
        shorter += evidence["steps"].count("close") < len(list(bounding.proof.leaves()))
    assert shorter > 10


def random_steps(rng, instance, lists, goal, depth):
    scale = 2
    weights = {m: rng.randint(0, 4) if m in goal.caps else 0 for m in (ENVY, UNPLACED, RANK)}
    weights[goal.minimise] = scale
    tolls = [rng.choice([0, 0, 1, weights[ENVY]]) for listed in lists.values() for _ in listed]
    seats = [rng.choice([0, 0, 1, 2, 4, -1]) if rng.random() < 0.6 else 0 for _ in lists]
    steps = [{"weights": {m.name: w for m, w in weights.items()}, "seats": seats, "tolls": tolls}]
    if depth == 0:
        return [*steps, "close"]
    steps.append({"split": rng.choice(list(instance.hospitals)), "cutoff": rng.randint(0, 3)})
    for _ in range(2):
        steps += random_steps(rng, instance, lists, goal, depth - 1)
    return steps


@settings(max_examples=300)
@given(st.integers(0, 10**6))
def test_no_prices_prove_a_bound_above_the_optimum(seed):
    rng = random.Random(seed)
    instance = tiny_instance(rng, ties=True, constraints=rng.random() < 0.5, most_residents=4)
    caps = {UNPLACED: rng.randint(0, 2)} if rng.random() < 0.3 else {}
    goal = Goal(rng.choice(list(Objective)), rng.choice([ENVY, RANK]), caps)
    reports = [report for _, report in feasible_matchings(instance) if report.meets(goal)]
    lists = {resident: list(levels) for resident, levels in instance.resident_levels.items()}
    for _ in range(20 if reports else 0):
        steps = random_steps(rng, instance, lists, goal, rng.randint(0, 1))
        evidence = {"kind": "prices", "scale": 2, "shrunk": False, "lists": lists, "steps": steps}
        best = min(report.measure(goal.minimise, goal.objective) for report in reports)
        with pytest.raises(ValueError):
            check_price_tree(instance, goal, evidence, best + 1)


def test_an_objective_that_is_not_listed_as_priced_is_refused(monkeypatch):
    instance, certificate = branched()
    for module in ("certificates.evidence", "engines.auto.engine"):
        monkeypatch.setattr(f"hrlq_sat.{module}.PRICED_OBJECTIVES", {Objective.ENVY_PAIRS})
    assert "no bound on envy-residents" in verify(instance, certificate).reason
    with pytest.raises(InputError, match="cannot count envy-residents"):
        solve(instance, "envy-residents")
