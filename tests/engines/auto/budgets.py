"""The default engine's techniques, each with a way to switch it off, and a count of its steps.

After tuning, `python -m tests.engines.auto.budgets [TECHNIQUE...]` looks for the markets that show
each one's worth, and prints rows for `test_budgets.py`.
"""

import random
import sys
from unittest.mock import patch

from hrlq_sat import generate, solve
from hrlq_sat.engines.auto import engine, schedule
from hrlq_sat.engines.auto.tuning import RULE_TUNING, Tuning

_EPOCHS = Tuning().root.epochs
SUPERVISED = 1000
"""From this seed on, markets have groups too."""
WITH_PERIODS = 2000
"""And from this one, periods instead."""
SWITCHED_OFF = {
    "annealing": {"moves": {"most_work": 0}},
    "suggestions": {"annealing": {"annealing_share": 1}},
    "faithful repair": {"moves": {"exceptions": 0}},
    "swaps": {"moves": {"swap_chance": 0}},
    "adaptive penalties": {"penalty": {"first": 1024, "least": 1024, "most": 1024}},
    "strict search": {"penalty": {"strict_share": 0}},
    "momentum": {"root": {"epochs": tuple(epoch._replace(momentum=0) for epoch in _EPOCHS)}},
    "step size at the root": {"root": {"seat_price_power": 0}},
    "step size by the gains": {"tree": {"gain_power": 0}},
    "step size by the weight": {"tree": {"weight_power": 0}},
    "dives": {"dive": {"work_share": 0}},
    "probes": {"tree": {"most_probes": 1}},
    "following the weight": {"tree": {"weight_rate": 0}},
    "spare blocks": {"tree": {"case": Tuning().tree.case._replace(spare_blocks=0)}},
    "purging": {"ascent": {"stale_averaging_rate": 0}},
    "short lists": {"ascent": {"deepening_margin": 1 << 20}},
    "narrowing": {"tree": {"narrowing": False}},
    "pseudo-costs": {"tree": {"pseudo_costs": False}},
    "closures first": {"tree": {"closure_priority": 1}},
    "walks from the dives": {"walk": {"trial_per_pair": 0}},
    "dives on the pairs": {"dive": {"first_pair_bias": 1e-9, "last_pair_bias": 1e-9}},
}


def tuning_without(technique, tuning):
    parts = {
        part: getattr(tuning, part)._replace(**changes)
        for part, changes in SWITCHED_OFF.get(technique, {}).items()
    }
    # SAT's steps are not counted, so it must not help.
    return tuning._replace(sat=tuning.sat._replace(first_rest_per_pair=1 << 40), **parts)


def question(seed):
    """A tight market, or a department's with closures and its whole question."""
    rng = random.Random(seed)
    if seed >= WITH_PERIODS:
        shape = {"closures": 1, "marks": rng.choice([0, 1]), "correlation": 1, "fill": 0.6}
        market = generate(60, 10, list_length=6, periods=2, seed=seed, **shape)
        return {"instance": market, "place": "max", "then": "rank"}
    if seed >= SUPERVISED:
        shape = {"closures": 1, "marks": 20, "correlation": 1, "seats": 1.7, "fill": 0.7}
        market = generate(100, 39, skew=1, groups=13, group_capacity=0.68, seed=seed, **shape)
        return {"instance": market, "place": "max", "then": "rank"}
    residents = rng.choice([60, 100, 150, 250])
    shape = {"list_length": rng.choice([3, 4, 5, 8]), "skew": rng.choice([0.5, 1]), "seed": seed}
    hospitals = residents // rng.choice([3, 5, 10])
    if seed % 3 == 0:
        market = generate(residents, hospitals, fill=rng.choice([0.9, 1]), **shape)
        return {"instance": market, "objective": rng.choice(["envy-pairs", "envy-residents"])}
    shape |= {
        "closures": seed % 3 - 1,
        "marks": 12,
        "correlation": 1,
        "seats": rng.choice([1.15, 1.5]),
    }
    market = generate(residents, hospitals, fill=0.8, **shape)
    return {"instance": market, "place": "max", "then": "rank"}


def steps_to_prove(seed, budget, without=None):
    """The work of all stages, or None once it is over the budget."""
    schedules = []

    class Counted(schedule.Schedule):
        def run(self, jobs):
            if self not in schedules:
                schedules.append(self)
            if sum(each.work for each in schedules) > budget:
                raise KeyboardInterrupt
            super().run(jobs)

    with (
        patch.object(schedule, "Schedule", Counted),
        patch.object(engine, "TUNING", tuning_without(without, Tuning())),
        patch.object(engine, "RULE_TUNING", tuning_without(without, RULE_TUNING)),
    ):
        result = solve(**question(seed))
    work = sum(each.work for each in schedules)
    return work if result.status == "optimal" and work <= budget else None


def _find_rows(techniques, least=2_000_000, most=200_000_000, margin=1.25):
    """For each, a seed whose budget is `margin` above the engine and as far below it without."""
    for seed in (first + i for i in range(SUPERVISED) for first in (0, SUPERVISED, WITH_PERIODS)):
        work = steps_to_prove(seed, most) if techniques else None
        for technique in list(techniques) if work and work > least else ():
            if steps_to_prove(seed, work * margin**2, technique) is None:
                print(f'    "{technique}": ({seed}, {work * margin / 1e6:.1f}),', flush=True)
                techniques.remove(technique)


if __name__ == "__main__":
    _find_rows(sys.argv[1:] or list(SWITCHED_OFF))
