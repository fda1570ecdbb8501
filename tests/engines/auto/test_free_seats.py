"""Blocking objectives with groups: the prices count the free seats, and the evidence shows it."""

import json
import random
from dataclasses import replace
from pathlib import Path

import pytest

from hrlq_sat import Instance, Objective, generate, solve, verify
from hrlq_sat.engines.auto import engine
from hrlq_sat.engines.auto.market import NamedMarket, whole_window
from hrlq_sat.engines.auto.tuning import Tuning
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.instance import Group

SAMPLE = Path(__file__).parents[2] / "samples" / "certificate-3-vacancies.json"
NEW_STEPS = {"vacancy_tolls", "vacancy", "group"}


def market(seed):
    """With groups that can fill, and perhaps one around two of them."""
    rng = random.Random(seed)
    shape = {"closures": rng.choice([0, 0.4]), "ties": rng.choice([0, 0.3]), "seats": 1.6}
    instance = generate(16, 6, list_length=3, groups=3, group_capacity=0.7, seed=seed, **shape)
    if seed % 3:
        return instance
    one, other, _ = instance.groups.values()
    region = Group(one.hospitals | other.hospitals, 0, one.upper + other.upper - 1)
    return replace(instance, groups={**instance.groups, "region": region})


def keys_of_steps(certificate):
    steps = (certificate["evidence"] or {}).get("steps", [])
    return {key for step in steps if isinstance(step, dict) for key in step}


@pytest.mark.parametrize("objective", ["blocking-pairs", "blocking-residents"])
def test_prices_prove_what_sat_finds(monkeypatch, objective):
    without_sat = Tuning().sat._replace(first_rest_per_pair=1 << 20)
    monkeypatch.setattr(engine, "TUNING", Tuning(sat=without_sat))
    used = set()
    for seed in range(24):
        instance = market(seed)
        result = solve(instance, objective, certificate=True)
        assert verify(instance, result.certificate).valid
        assert result.value == solve(instance, objective, "sat").value
        assert (result.certificate["evidence"] or {}).get("kind") != "drat"
        used |= keys_of_steps(result.certificate)
    assert used >= NEW_STEPS


def test_a_group_with_no_seat_is_never_split():
    instance = market(1)
    closed = {**instance.groups, "g1": replace(instance.groups["g1"], upper=0)}
    m = NamedMarket(replace(instance, groups=closed), Goal(Objective.BLOCKING_PAIRS)).market
    assert sorted(whole_window(m).high[-m.groups :]) == [0, 1, 1]


def test_the_stored_certificate_verifies():
    case = json.loads(SAMPLE.read_text(encoding="utf-8"))
    assert keys_of_steps(case["certificate"]) >= NEW_STEPS
    assert verify(Instance.from_dict(case["instance"]), case["certificate"]).valid
