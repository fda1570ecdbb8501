"""Maximal envy-free matchings, after Krishnapriya et al. (arXiv:1805.01311)."""

from hrlq_sat.algorithms.deferred_acceptance import hospital_proposing, yokoi
from hrlq_sat.model.instance import Instance, Matching


def maximal_envy_free(instance: Instance) -> Matching | None:
    """Yokoi's matching, extended until no pair can be added without envy; None if it has none.

    A hospital may offer its other seats to the unplaced, down to the first placed resident who
    would rather be there. A stable matching of those offers adds no envy and leaves none open.
    """
    core = yokoi(instance)
    if core is None:
        return None
    barred = set()
    for hospital, levels in instance.hospital_levels.items():
        rivals = (
            level
            for resident, level in levels.items()
            if resident in core
            and instance.level(resident, hospital) < instance.level(resident, core[resident])
        )
        threshold = next(rivals, len(levels))
        barred |= {(r, hospital) for r, level in levels.items() if r in core or level > threshold}
    spare = {name: h.upper - h.lower for name, h in instance.hospitals.items()}
    return {**core, **hospital_proposing(instance, spare, barred)}
