"""A smaller market in which to look for matchings first, where most pairs are last resorts.

A *last resort* is a pair in the last tie of both its lists. It is never an envy pair, few are
used, and one serves much as another does. So a sample of them holds good matchings, and every step
on it is far cheaper. Its bounds say nothing about the whole market.
"""

import random
from collections import Counter
from collections.abc import Mapping, Set
from dataclasses import replace
from itertools import accumulate

from hrlq_sat.algorithms.deferred_acceptance import resident_proposing
from hrlq_sat.engines.auto.tuning import ThinningTuning
from hrlq_sat.model.features import RULES
from hrlq_sat.model.instance import Instance, Matching


def thinned(
    instance: Instance, start: Matching, tuning: ThinningTuning, seed: int
) -> Instance | None:
    """It has `start`. None if it would not be much smaller."""
    last_ties = sum(len(ranking[-1]) for ranking in instance.residents.values() if ranking)
    most_kept = instance.pair_count // tuning.least_ratio - tuning.draws * len(instance.residents)
    if instance.features & RULES or instance.pair_count - last_ties > most_kept:
        return None
    kept = _without_last_resorts(instance)
    if sum(map(len, kept.values())) > most_kept:
        return None
    _add_sample(instance, kept, tuning, random.Random(seed))
    for resident, hospital in start.items():
        kept[resident].add(hospital)
    return _restricted(instance, kept)


def _without_last_resorts(instance: Instance) -> dict[str, set[str]]:
    kept = {
        r: {h for tie in ranking[:-1] for h in tie} for r, ranking in instance.residents.items()
    }
    for name, hospital in instance.hospitals.items():
        for tie in hospital.preferences[:-1]:
            for resident in tie:
                kept[resident].add(name)
    return kept


def _add_sample(
    instance: Instance, kept: Mapping[str, set[str]], tuning: ThinningTuning, rng: random.Random
) -> None:
    """Mostly for the residents and seats that a stable matching of the other pairs leaves."""
    stable = resident_proposing(_restricted(instance, kept))
    load, names = Counter(stable.values()), list(instance.hospitals)
    totals = list(
        accumulate(
            1 + (load[name] < h.upper) + tuning.empty_seat_weight * max(h.lower - load[name], 0)
            for name, h in instance.hospitals.items()
        )
    )
    for resident, ranking in instance.residents.items():
        draws = tuning.draws if resident in stable else tuning.draws_if_left_over
        drawn = rng.choices(names, cum_weights=totals, k=draws)
        listed = [h for h in drawn if h in instance.resident_levels[resident]]
        # One of the last tie must stay, or being unplaced would have another rank.
        if ranking and not any(instance.level(resident, h) == len(ranking) - 1 for h in listed):
            listed.append(rng.choice(ranking[-1]))
        kept[resident].update(listed)


def _restricted(instance: Instance, kept: Mapping[str, Set[str]]) -> Instance:
    """Only last ties are cut."""
    residents, last_ties = {}, {name: list[str]() for name in instance.hospitals}
    for resident, ranking in instance.residents.items():
        levels = instance.resident_levels[resident]
        last = tuple(sorted(h for h in kept[resident] if levels[h] == len(ranking) - 1))
        residents[resident] = (*ranking[:-1], last) if last else ranking[:-1]
        for name in kept[resident]:
            if (
                instance.hospital_levels[name][resident]
                == len(instance.hospitals[name].preferences) - 1
            ):
                last_ties[name].append(resident)
    hospitals = {
        name: replace(
            h, preferences=tuple(filter(None, (*h.preferences[:-1], tuple(last_ties[name]))))
        )
        for name, h in instance.hospitals.items()
    }
    forbidden = frozenset((r, h) for r, h in instance.forbidden if h in kept[r])
    return replace(instance, residents=residents, hospitals=hospitals, forbidden=forbidden)
