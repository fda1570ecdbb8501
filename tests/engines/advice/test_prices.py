"""The shared tree's bounds, and the searches that they save."""

from dataclasses import replace
from itertools import islice
from unittest.mock import patch

import pytest

from hrlq_sat import Engine, Objective, Question, advise, generate, solve
from hrlq_sat.algorithms.quota_flow import mended
from hrlq_sat.engines.advice.bounds import Bound
from hrlq_sat.engines.advice.changes import Changes
from hrlq_sat.engines.advice.trial import QuotaTrial
from hrlq_sat.engines.auto import engine
from hrlq_sat.engines.auto.bound.bounding import Bounding
from hrlq_sat.engines.auto.bound.pricer import Pricer
from hrlq_sat.engines.auto.bound.pricing_kernels import SCALE
from hrlq_sat.engines.auto.market import NamedMarket
from hrlq_sat.engines.contract import SHARED, Task


def market(seed, residents=60, **shape):
    shape = {"fill": 0.9, "closures": 0.7, "groups": 4, "group_capacity": 0.85} | shape
    return generate(residents, residents // 4, list_length=4, skew=1, seed=seed, **shape)


def grown(instance, objective):
    """The task of the envy stage, once a search has left its tree."""
    question = Question.parse(instance, objective, "max")
    task = Task(instance, question.goal(()), memory={SHARED: {}})
    trial = QuotaTrial(question, task, Engine.AUTO, (), (), None, False)
    trial.execute()
    return replace(task, goal=question.goal([trial.stages[0].value]))


@pytest.mark.parametrize("objective", [Objective.ENVY_PAIRS, Objective.BLOCKING_RESIDENTS])
def test_effects_add_up_to_the_bound_of_the_changed_market_and_never_pass_its_optimum(objective):
    instance = market(3, residents=40)
    task, changes = grown(instance, objective), Changes(instance, 2)
    tree = task.memory[SHARED][task.goal.key]
    assert tree.is_split
    bound = Bound(engine.sensitivity(task, changes.all), changes)
    singles = list(changes.with_one_more_seat(()))
    pairs = (pair for single in singles for pair in changes.with_one_more_seat(single))
    bounds = []
    for combination in islice(pairs, 0, None, 61):
        changed = mended(instance, changes.named(combination))
        m = NamedMarket(changed, task.goal, keeps_all=True).market
        direct = tree.terms(Pricer(m, engine.TUNING.ascent)).sum(axis=1).min()
        bounds.append(bound.least(combination))
        assert bounds[-1] == -(-direct // SCALE) >= bound.least((), 2)
        assert bounds[-1] <= solve(changed, objective, place=task.goal.floor(instance)).value
    assert len(set(bounds)) > 1


def effort(**asked):
    """The advice, the number of trials and the work on bounds."""
    boundings, build = [], Bounding.__init__

    def noted(self, *arguments, **keywords):
        boundings.append(self)
        build(self, *arguments, **keywords)

    with (
        patch.object(Bounding, "__init__", noted),
        patch.object(
            QuotaTrial, "execute", autospec=True, side_effect=QuotaTrial.execute
        ) as execute,
    ):
        advice = advise(**asked)
    return advice, execute.call_count, sum(bounding.work for bounding in boundings)


def test_the_shared_tree_saves_trials_and_work():
    asked = {"instance": market(3), "place": "max", "options": 1}
    advice, trials, work = effort(**asked)
    with patch("hrlq_sat.engines.auto.bound.shared_tree.SharedTree.fits", return_value=False):
        plain, all_trials, all_work = effort(**asked)
    assert advice.complete and advice.options[0].values == plain.options[0].values
    assert trials < 0.7 * all_trials and work < 0.5 * all_work


def test_few_of_the_ways_to_place_the_last_three_need_a_trial():
    instance = generate(60, 15, list_length=3, skew=1, fill=0.5, seats=1, seed=1)
    advice, trials, _ = effort(instance=instance, place="max", seats=3, options=1)
    assert advice.complete and (advice.now["placed"], advice.options[0].values["placed"]) == (
        57,
        60,
    )
    assert trials < 50
