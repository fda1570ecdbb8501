"""More threads change the course of a run, and never its optimum."""

import pytest

from hrlq_sat import InputError, compare, decide, explain, generate, solve, tradeoff, verify
from hrlq_sat.engines.auto import schedule
from hrlq_sat.engines.auto.bound.explorer import Explorer
from tests.engines.auto.budgets import question


@pytest.mark.parametrize("seed", [62, 2009])
def test_any_number_proves_the_same_values_and_repeats_its_matching(seed):
    asked = question(seed)
    one, two, five, again = (solve(**asked, threads=n, certificate=True) for n in (1, 2, 5, 5))
    assert one.status == "optimal" and one.stages == two.stages == five.stages
    assert one.matching == two.matching and five.matching == again.matching
    assert verify(asked["instance"], five.certificate).valid


def test_every_lane_has_a_job_from_the_root_on(monkeypatch):
    counts, run = [], schedule.Schedule.run
    monkeypatch.setattr(
        schedule.Schedule, "run", lambda self, jobs: (counts.append(len(jobs)), run(self, jobs))
    )
    solve(**question(12), threads=6)
    assert counts[0] == 5 and set(counts[1:]) == {6}


@pytest.mark.parametrize("threads", [0, -1, 257, 1.5, "2", True])
def test_a_wrong_number_is_refused_by_every_search(threads):
    instance = generate(8, 3, list_length=2, seed=1)
    last = next((r, tie[0]) for r, (*_, tie) in instance.residents.items())
    for search in (
        lambda: solve(instance, threads=threads),
        lambda: decide(instance, 0, threads=threads),
        lambda: compare(instance, threads=threads),
        lambda: tradeoff(instance, threads=threads),
        lambda: explain(instance, {}, *last, threads=threads),
    ):
        with pytest.raises(InputError, match="threads"):
            search()


def test_idle_lanes_try_out_the_splits_of_a_busy_one(monkeypatch):
    helped, help_ = [], Explorer.help
    monkeypatch.setattr(Explorer, "help", lambda *given: (helped.append(given), help_(*given)))
    asked = question(62)
    two = solve(**asked)
    assert not helped
    for threads in (3, 8):
        more = solve(**asked, threads=threads, certificate=True)
        assert more.stages == two.stages and verify(asked["instance"], more.certificate).valid
    assert helped
