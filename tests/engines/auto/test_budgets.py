"""Speed, in steps: each technique brings some market within a budget that is missed without it."""

import math
from unittest.mock import patch

import pytest

from hrlq_sat import generate, solve
from hrlq_sat.engines.auto import schedule
from hrlq_sat.engines.auto.bound.diver import Diver
from hrlq_sat.engines.auto.bound.workspace import first_position
from hrlq_sat.engines.auto.market import NamedMarket
from hrlq_sat.engines.auto.tuning import RULE_TUNING, Tuning
from hrlq_sat.model.goal import Goal
from tests.engines.auto.budgets import SWITCHED_OFF, steps_to_prove

# A market's seed, and millions of steps.
BUDGETS = {
    "annealing": (0, 3.7),
    "purging": (10, 3.9),
    "narrowing": (12, 22.9),
    "swaps": (14, 2.5),
    "suggestions": (16, 35.4),
    "following the weight": (163, 19.8),
    "step size by the gains": (146, 24.3),
    "closures first": (53, 9.6),
    "step size at the root": (35, 12.6),
    "momentum": (59, 4.7),
    "pseudo-costs": (62, 24.0),
    "dives": (77, 4.4),
    "faithful repair": (12, 9.2),
    "short lists": (12, 9.2),
    "strict search": (106, 4.7),
    "adaptive penalties": (76, 3.5),
    "spare blocks": (62, 23.4),
    "step size by the weight": (169, 34.8),
    "probes": (1004, 250.9),
    "walks from the dives": (2009, 20.9),
    "dives on the pairs": (2009, 20.9),
}


@pytest.mark.parametrize("technique", SWITCHED_OFF)
def test_the_budget_is_met_only_with_the_technique(technique):
    seed, millions = BUDGETS[technique]
    assert steps_to_prove(seed, millions * 1e6) is not None
    assert steps_to_prove(seed, millions * 1e6, without=technique) is None


@pytest.mark.parametrize("tuning", [Tuning(), RULE_TUNING])
def test_dives_leave_work_to_the_search_however_the_tree_stalls(tuning):
    m = NamedMarket(generate(20, 4, seed=1), Goal()).market
    diver, position = Diver(m, tuning, seed=0), first_position(m, m.levels)
    assert not diver.is_due(other_work=1000, stall=math.inf)
    diver.offer(position, position)
    with patch.object(Diver, "work", 90):
        assert diver.is_due(other_work=1000, stall=math.inf)
        assert not diver.is_due(other_work=10, stall=math.inf)


def test_an_envy_free_matching_takes_no_steps(monkeypatch):
    monkeypatch.delattr(schedule, "Schedule")
    result = solve(generate(200, 20, fill=0.3, seed=1))
    assert (result.status, result.value) == ("optimal", 0)


def test_shrinking_leaves_out_the_hospitals_that_need_nobody():
    instance = generate(200, 40, fill=0.8, closures=0.5, seed=1)
    assert len(NamedMarket(instance, Goal()).market.resident) < 0.7 * instance.pair_count
