"""Price evidence under rules: honest trees verify, and forged ones do not."""

import random
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from functools import cache

import pytest

from hrlq_sat import Instance, Objective, generate, solve, verify
from hrlq_sat.certificates.price.overlaps import overlaps_of
from hrlq_sat.certificates.price.rows import rule_rows
from hrlq_sat.certificates.price.tree import check_price_tree
from hrlq_sat.model.features import RULES
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.measures import ENVY, RANK, UNPLACED
from tests.engines.auto.test_price_evidence import first_step
from tests.truth import feasible_matchings, mixed_instance


@cache
def proved():
    """An instance with every rule whose rank is proved by prices, with its certificate."""
    instance = generate(16, 5, list_length=4, teams=0.4, types=2, periods=2, fill=0.5, seed=1)
    result = solve(instance, place="max", then="rank", certificate=True)
    assert result.status == "optimal" and verify(instance, result.certificate).valid
    return instance, result.certificate


def split_on(evidence, **step):
    evidence["steps"] = [step, *evidence["steps"], *evidence["steps"]]


@pytest.mark.parametrize(
    ("forge", "reason"),
    [
        (lambda e: first_step(e, "rows")["rows"].__setitem__(0, -1), "out of range"),
        (lambda e: first_step(e, "rows")["overlaps"].__setitem__(0, -1), "out of range"),
        (lambda e: first_step(e, "rows")["rows"].pop(), "must be a list of"),
        (lambda e: first_step(e, "rows").pop("overlaps"), "lacks overlaps"),
        (lambda e: e.pop("whole"), "lacks whole"),
        (lambda e: e["whole"].append("nowhere"), "does not have"),
        (lambda e: e["whole"].clear(), "must be a list of"),
        (lambda e: e.update(shrunk=True), "no rules"),
        (lambda e: split_on(e, resident="nobody", among=[]), "unknown resident"),
        (lambda e: split_on(e, resident="r1 / 1", among=["nowhere"]), "does not have"),
        (lambda e: e["steps"].insert(0, {"resident": "r1 / 1", "among": []}), "open"),
    ],
)
def test_a_damaged_tree_is_refused(forge, reason):
    instance, honest = proved()
    certificate = deepcopy(honest)
    forge(certificate["stages"]["rank"]["evidence"])
    verdict = verify(instance, certificate)
    assert not verdict.valid and reason in verdict.reason


def test_a_needless_split_does_no_harm():
    instance, certificate = proved()[0], deepcopy(proved()[1])
    split_on(certificate["stages"]["rank"]["evidence"], resident="r1 / 1", among=[])
    assert verify(instance, certificate).valid


def test_a_proof_of_envy_fails_once_the_envy_is_excused():
    hospitals = {
        "x": {"lower": 1, "upper": 1, "preferences": ["a", "b"]},
        "y": {"lower": 1, "upper": 1, "preferences": ["a"]},
        "z": {"lower": 1, "upper": 1, "preferences": ["c"]},
    }
    market = {"residents": {"a": ["x", "y"], "b": ["x"], "c": ["z"]}, "hospitals": hospitals}
    excused = Instance.from_dict(market | {"exclusive": [[["a", "x"], ["c", "z"]]]})
    assert (solve(Instance.from_dict(market)).value, solve(excused).value) == (1, 0)
    lists = {"a": ["x", "y"], "b": ["x"], "c": ["z"]}
    weights = {"envy": 1, "unplaced": 0, "rank": 0}
    prices = {"weights": weights, "seats": [1, 0, 0], "tolls": [1, 0, 0, 0]}
    evidence = {"kind": "prices", "scale": 1, "shrunk": False, "lists": lists}
    check_price_tree(Instance.from_dict(market), Goal(), evidence | {"steps": [prices, "close"]}, 1)
    evidence |= {"whole": [], "steps": [prices | {"rows": [0]}, "close"]}
    with pytest.raises(ValueError, match="do not reach"):
        check_price_tree(excused, Goal(), evidence, 1)


def test_prices_prove_that_the_rules_leave_no_matching():
    """Eleven teams of two do not fit in ten rooms of three, though every flow says that they do."""
    instance = generate(22, 10, list_length=10, fill=0, seats=1.4, seed=0)
    rooms = {name: replace(h, upper=3) for name, h in instance.hospitals.items()}
    names = list(instance.residents)
    teams = list(zip(names[::2], names[1::2], strict=True))
    instance = replace(instance, hospitals=rooms, together=teams, must_place=frozenset(names))
    result = solve(instance, certificate=True, time_limit=2)
    assert result.status == "infeasible" and verify(instance, result.certificate).valid
    assert result.certificate["evidence"]["evidence"]["kind"] == "prices"


def random_steps(rng, instance, goal, whole, depth):
    def some(size, *values):
        return [rng.choice(values) for _ in range(size)]

    weights = {m.name: rng.randint(0, 4) * (m in goal.caps) for m in (ENVY, UNPLACED, RANK)}
    weights[goal.minimise.name] = 2
    priced = {
        "seats": some(len(instance.residents), 0, 0, 1, 2, 4),
        "tolls": some(instance.pair_count, 0, 1, weights["envy"]),
        "groups": some(len(instance.groups), 0),
        "rows": some(len(list(rule_rows(instance, whole))), 0, 0, 1, 3),
        "overlaps": some(len(overlaps_of(instance)), 0, 1, 2),
    }
    kept = {key: prices for key, prices in priced.items() if prices or key in ("seats", "tolls")}
    steps = [{"weights": weights, **kept}]
    if depth == 0:
        return [*steps, "close"]
    resident = rng.choice(list(instance.residents))
    among = [h for h in instance.resident_levels[resident] if rng.random() < 0.5]
    sides = (step for _ in range(2) for step in random_steps(rng, instance, goal, whole, depth - 1))
    return [*steps, {"resident": resident, "among": among}, *sides]


def test_no_prices_prove_a_bound_above_the_optimum():
    rng, tight = random.Random(0), 0
    for _ in range(150):
        instance = mixed_instance(rng, most_residents=4)
        goal = Goal(rng.choice([Objective.ENVY_PAIRS, Objective.BLOCKING_PAIRS]), ENVY)
        goal = rng.choice([goal, replace(goal, minimise=RANK, caps={ENVY: 1})])
        reports = [report for _, report in feasible_matchings(instance) if report.meets(goal)]
        lists = {resident: list(levels) for resident, levels in instance.resident_levels.items()}
        for _ in range(10 if reports and instance.features & RULES else 0):
            whole = [name for name in instance.hospitals if rng.random() < 0.5]
            evidence = {"kind": "prices", "scale": 2, "shrunk": False, "lists": lists}
            steps = random_steps(rng, instance, goal, whole, rng.randint(0, 1))
            evidence |= {"whole": whole, "steps": steps}
            best = min(report.measure(goal.minimise, goal.objective) for report in reports)
            with pytest.raises(ValueError):
                check_price_tree(instance, goal, evidence, best + 1)
            with suppress(ValueError):
                check_price_tree(instance, goal, evidence, best)
                tight += 1
    assert tight > 30
