"""A format lists what it can hold, and refuses an instance that has anything else."""

from collections.abc import Iterable, Set

from hrlq_sat.model.features import Feature
from hrlq_sat.model.instance import Instance
from hrlq_sat.support.errors import InputError


def refuse_losses(
    instance: Instance,
    format_name: str,
    supported: Set[Feature],
    others: Iterable[tuple[object, str]],
) -> None:
    """Each of the `others` is something that is lost if it is truthy, and what to call it."""
    beyond = sorted(instance.features - supported, reverse=True)
    if instance.types and Feature.TYPES not in instance.features | supported:
        others = [*others, (True, "the residents' types")]
    if lost := [*beyond, *(what for present, what in others if present)]:
        raise InputError(
            f"the {format_name} format cannot hold {' or '.join(lost)}; write JSON instead"
        )
