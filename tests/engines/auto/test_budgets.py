"""Speed, in steps: each technique brings some market within a budget that is missed without it."""

import pytest

from hrlq_sat import generate, solve
from hrlq_sat.engines.auto import schedule
from hrlq_sat.engines.auto.market import NamedMarket
from hrlq_sat.model.goal import Goal
from tests.engines.auto.budgets import SWITCHED_OFF, steps_to_prove

# A market's seed, and millions of steps.
BUDGETS = {
    "annealing": (0, 3.7),
    "suggestions": (8, 3.3),
    "purging": (8, 3.3),
    "narrowing": (12, 22.9),
    "swaps": (14, 2.5),
    "spare blocks": (17, 51.7),
    "dives": (17, 51.7),
    "reach by the gains": (17, 51.7),
    "closures first": (29, 6.9),
    "short lists": (35, 12.4),
    "reach at the root": (35, 12.4),
    "pseudo-costs": (41, 70.2),
    "momentum": (44, 7.1),
    "adaptive penalties": (55, 4.4),
    "faithful repair": (65, 42.0),
    "strict search": (106, 4.6),
    "following the weight": (163, 18.9),
    "probes": (1101, 182.1),
}


@pytest.mark.parametrize("technique", SWITCHED_OFF)
def test_the_budget_is_met_only_with_the_technique(technique):
    seed, millions = BUDGETS[technique]
    assert steps_to_prove(seed, millions * 1e6) is not None
    assert steps_to_prove(seed, millions * 1e6, without=technique) is None


def test_an_envy_free_matching_takes_no_steps(monkeypatch):
    monkeypatch.delattr(schedule, "Schedule")
    result = solve(generate(200, 20, fill=0.3, seed=1))
    assert (result.status, result.value) == ("optimal", 0)


def test_shrinking_leaves_out_the_hospitals_that_need_nobody():
    instance = generate(200, 40, fill=0.8, closures=0.5, seed=1)
    assert len(NamedMarket(instance, Goal()).market.resident) < 0.7 * instance.pair_count
