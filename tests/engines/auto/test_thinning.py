"""The search among a sample of the last resorts."""

import pytest

from hrlq_sat import Objective, audit, generate, load, save, solve, verify
from hrlq_sat.algorithms.feasibility import check_feasibility
from hrlq_sat.engines.auto import engine, schedule
from hrlq_sat.engines.auto.thinning import thinned
from hrlq_sat.engines.auto.tuning import ThinningTuning, Tuning
from hrlq_sat.model.measures import ENVY, RANK


def with_last_resorts(folder, *size, **shape):
    save(generate(*size, skew=1, **shape), folder / "market.json")
    return load(folder / "market.json", last_resort="everyone")


def test_a_thin_market_has_the_start_and_the_same_envy_and_ranks(tmp_path):
    instance = with_last_resorts(tmp_path, 200, 60, list_length=3, seed=1)
    start = check_feasibility(instance, 0).matching
    thin = thinned(instance, start, ThinningTuning(), seed=0)
    assert set(start.items()) <= set(thin.pairs()) < set(instance.pairs())
    assert thin.pair_count < instance.pair_count / 4
    for matching in (start, dict(list(start.items())[::2]), check_feasibility(thin, 0).matching):
        for measure in (ENVY, RANK):
            whole, cut = (audit(each, matching) for each in (instance, thin))
            assert whole.measure(measure, Objective.ENVY_PAIRS) == cut.measure(
                measure, Objective.ENVY_PAIRS
            )


def test_a_market_without_last_resorts_is_left_alone():
    assert thinned(generate(100, 50, list_length=40, seed=1), {}, ThinningTuning(), seed=0) is None


def test_no_step_is_taken_on_all_the_last_resorts_when_some_are_enough(tmp_path, monkeypatch):
    instance, sizes = with_last_resorts(tmp_path, 300, 80, list_length=4, seed=2), []
    findings = schedule.Schedule.findings

    def counted(self, *arguments):
        sizes.append(self.task.instance.pair_count)
        return findings(self, *arguments)

    monkeypatch.setattr(schedule.Schedule, "findings", counted)
    result = solve(instance, place="max")
    assert (result.status, result.value) == ("optimal", 0)
    assert 0 < max(sizes) < instance.pair_count / 4


@pytest.mark.parametrize("objective", ["envy-pairs", "blocking-pairs"])
def test_a_poor_sample_does_not_change_the_optimum(tmp_path, monkeypatch, objective):
    for seed in range(3):
        instance = with_last_resorts(tmp_path, 14, 7, list_length=2, fill=1, seed=seed)
        results = []
        for thinning in (ThinningTuning(1, 0, 0), ThinningTuning(least_ratio=1000)):
            monkeypatch.setattr(engine, "TUNING", Tuning(thinning=thinning))
            results.append(solve(instance, objective, then="rank", certificate=True))
        assert results[0].stages == results[1].stages
        assert verify(instance, results[0].certificate).valid
