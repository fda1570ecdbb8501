"""The ascent's steps, which work on many lists at once, against the exact bound's own choices."""

import random
from dataclasses import replace

import numpy as np
import pytest

from hrlq_sat import Objective, generate
from hrlq_sat.engines.auto import native
from hrlq_sat.engines.auto.arrays import INFINITY
from hrlq_sat.engines.auto.bound import (
    block_kernels,
    bundle_kernels,
    climb_kernels,
    pricer,
)
from hrlq_sat.engines.auto.bound.bounding import Bounding
from hrlq_sat.engines.auto.bound.branching import Brancher
from hrlq_sat.engines.auto.bound.diver import Diver
from hrlq_sat.engines.auto.bound.explorer import Explorer
from hrlq_sat.engines.auto.bound.pricing_kernels import SCALE
from hrlq_sat.engines.auto.bound.tree import Subproblem
from hrlq_sat.engines.auto.bound.workspace import climber_at, first_position
from hrlq_sat.engines.auto.market import NamedMarket
from hrlq_sat.engines.auto.search.repair import Repair
from hrlq_sat.engines.auto.tuning import Climb, Pace, Tuning
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.measures import ENVY, RANK, UNPLACED

CLIMB = Climb(1, 1, 0, Pace(2, 0.05, 0.3), Pace(1, 0.02, 0.2))
UNIT = SCALE // 4


@pytest.fixture(autouse=True, scope="module")
def compiled():
    native.compile_missing()


def market(seed, residents=70, hospitals=20):
    """More than one bundle on each side, with ties, closures, groups and bans."""
    rng = random.Random(seed)
    options = {
        "ties": rng.choice([0, 0.5]),
        "closures": rng.choice([0, 0.5]),
        "groups": rng.choice([0, hospitals // 4]),
    }
    instance = generate(residents, hospitals, list_length=3, skew=1, fill=0.6, seed=seed, **options)
    instance = replace(instance, forbidden=frozenset(rng.sample(list(instance.pairs()), 4)))
    caps = rng.choice([{}, {ENVY: 3}, {UNPLACED: 2, RANK: 2 * residents}])
    goal = Goal(list(Objective)[seed % len(Objective)], RANK if ENVY in caps else ENVY, caps)
    return NamedMarket(instance, goal).market


@pytest.mark.parametrize("heap_cost", [0, 1 << 20], ids=["by heap", "by sorting"])
@pytest.mark.parametrize("seed", range(16))
def test_each_hospital_chooses_a_cheapest_set(monkeypatch, seed, heap_cost):
    monkeypatch.setattr(bundle_kernels, "_HEAP_COST", heap_cost)
    m, rng = market(seed), np.random.default_rng(seed)
    k = climber_at(m, first_position(m, m.levels), Tuning().ascent)
    native.interpret(climb_kernels.begin, k, 0)
    assert native.interpret(block_kernels.lay_out, k)
    # Few values, so that many costs are equal.
    cost, toll = (rng.integers(least, 3, len(m.resident)) * UNIT for least in (-6, 0))
    rows, slots = k.layout.hospitals, k.layout.slot_of
    rows.cost[slots], rows.toll[slots], rows.share[:] = cost / SCALE, toll / SCALE, 1
    rows.surcharge[slots[m.allowed == 1]] = 0
    native.interpret(block_kernels.choose, k)
    chosen, reached = rows.mean_chosen[slots], rows.mean_reached[slots]

    k.choices.cost[: len(cost)], k.prices.toll[:] = cost, toll
    k.prices.weight[:] = 0
    terms = (
        native.interpret(block_kernels.hospital_term, k, k.prices, h) for h in range(m.hospitals)
    )
    least = sum(terms)
    assert cost @ chosen + toll @ reached == pytest.approx(least, abs=UNIT / 100)
    assert chosen[m.allowed == 0].max() < 1e-6
    loads = np.bincount(m.hospital, chosen, m.hospitals).round(3)
    within = (m.lower[: m.hospitals] <= loads) & (loads <= m.upper[: m.hospitals])
    assert (within | ((loads == 0) & (m.may_close == 1))).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("seed", "shape"), [*((s, (70, 20)) for s in range(6)), (0, (900, 3))])
def test_compiled_and_interpreted_steps_agree_to_the_bit(monkeypatch, seed, shape):
    """Interpreted, every index is checked. Three large hospitals are cheaper by heap."""
    m, duals = market(seed, *shape), []
    for caller in (native.Caller, lambda: native.interpret):
        monkeypatch.setattr(pricer, "Caller", caller)
        workspace = pricer.Pricer(m, Tuning().ascent._replace(steps_per_block=4))
        workspace.begin(first_position(m, m.levels // 2), CLIMB, 1, 0)
        assert workspace.climb(INFINITY - 1, INFINITY)
        workspace.harden(CLIMB.bold, 1, 0.1)
        duals.append(workspace.position.dual)
    assert np.array_equal(*duals)
    rows = workspace._climber.layout.hospitals
    by_heap = bundle_kernels.heap_cost(rows, 0) < bundle_kernels.sorting_cost(rows, 0)
    assert by_heap == (m.hospitals == 3)


def test_dives_beat_rounding_both_freely_and_near_a_matching():
    instance = generate(2000, 200, list_length=8, skew=1, correlation=0.8, fill=0.7, seed=1)
    m, tuning = NamedMarket(instance, Goal(caps={UNPLACED: 0})).market, Tuning()
    workspace = pricer.Pricer(m, tuning.ascent)
    workspace.begin(first_position(m, m.levels), tuning.root.epochs[2], 1, 0)
    assert workspace.climb(INFINITY - 1, INFINITY)
    diver = Diver(m, tuning, seed=0)
    diver.offer(workspace.position, workspace.position)

    def repaired(suggestion):
        repair = Repair(m, tuning, seed=0)
        assert repair.adopt(suggestion.outline)
        return repair

    def dive(best):
        diver.begin(best)
        return repaired(*diver.advance(INFINITY))

    rounded = repaired(workspace.position.suggestion(m))
    free, near = dive(None), dive(rounded.cutoffs)
    assert workspace.bound / SCALE <= free.best_value < 0.97 * rounded.best_value
    assert near.best_value < rounded.best_value
    assert (near.cutoffs == rounded.cutoffs).sum() > (free.cutoffs == rounded.cutoffs).sum()


def test_fractional_choices_get_shorter_steps_and_so_a_better_bound():
    """Residents who tie many hospitals leave the choices fractional, and the steps noisy."""
    instance = generate(800, 40, list_length=12, ties=0.8, skew=1, correlation=0.8, fill=1, seed=0)
    m, estimates = NamedMarket(instance, Goal()).market, []
    for power in (Tuning().tree.variance_power, 0):
        tuning = Tuning(tree=Tuning().tree._replace(variance_power=power))
        lane = Explorer(m, tuning, Brancher(m, tuning.tree))
        case = Subproblem(first_position(m, m.levels))

        def climbs(lane=lane, case=case):
            for _ in range(8):
                yield from lane.settle(case)
            return []

        lane.take_up(case, climbs())
        lane.explore(100 * SCALE, INFINITY)
        estimates.append(case.estimate / SCALE)
    # Zero prices give 0, so all that is below it is noise.
    assert estimates[1] < 3 * estimates[0] < 0


def test_a_lane_that_rests_does_not_keep_the_least_case_waiting():
    instance = generate(400, 20, list_length=8, skew=1.5, ties=0.6, correlation=1, fill=1, seed=0)
    m = NamedMarket(instance, Goal()).market
    bounding = Bounding(m, first_position(m, m.levels), Tuning(), certify=False)
    choices = 0
    for lanes in [2, 1] * 150:
        held = sorted((lane for lane in bounding._lanes if lane.case), key=lambda x: x.case.bound)
        is_choice = lanes == 1 and len({lane.case.bound for lane in held}) == 2
        spent = [lane.work for lane in held]
        for job in bounding.jobs(lanes, 1000, 300_000):
            job()
        bounding.collect()
        if is_choice:
            assert held[0].work > spent[0] and held[1].work == spent[1]
            choices += 1
    assert choices > 10
