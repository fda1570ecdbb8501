"""What an instance may have beyond strict lists and quotas.

Each engine, shortcut, kind of evidence and file format lists the features that it supports, and
refuses the rest. So a new feature is safe until someone adds it to a list.
"""

from collections.abc import Set
from enum import StrEnum

from hrlq_sat.support.errors import InputError


class Feature(StrEnum):
    """The values are as messages name them."""

    TIES = "ties"
    CLOSURES = "hospitals that may close"
    PINS = "pinned pairs"
    BANS = "forbidden pairs"
    MUST_PLACE = "residents who must be placed"
    GROUPS = "group quotas"
    TOGETHER = "residents who stay together"
    TYPES = "quotas by type"
    EXCLUSIVE = "exclusive pairs"


RULES = frozenset({Feature.TOGETHER, Feature.TYPES, Feature.EXCLUSIVE})
"""The features that need instance format 3."""


def unsupported(features: Set[Feature], supported: Set[Feature]) -> str:
    """The features that are not supported, in words; empty if there are none."""
    return " or ".join(feature for feature in Feature if feature in features - supported)


def require_supported(
    features: Set[Feature], supported: Set[Feature], who: str, remedy: str
) -> None:
    """Raise InputError unless `who`, such as "the paper engine", supports all the features."""
    if beyond := unsupported(features, supported):
        raise InputError(f"{who} cannot handle {beyond}; {remedy}")
