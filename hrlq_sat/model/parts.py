"""What an instance is made of."""

from collections.abc import Mapping
from dataclasses import dataclass, field

Ranking = tuple[tuple[str, ...], ...]
"""Ties, best first. A name's *level* is the index of its tie."""
Pair = tuple[str, str]
"""A resident and a hospital."""
Matching = Mapping[str, str]
"""Each placed resident's hospital."""
Details = Mapping[str, Mapping[str, Mapping[str, str]]]
"""`["residents"][name][header]`, and the same for `"hospitals"`: text that is only carried."""

FORMAT_VERSION = 3
"""The newest format of instances. Each is written in the oldest format that can hold it."""


@dataclass(frozen=True)
class TypeQuota:
    """How many residents of one type a hospital takes, unless it has closed."""

    lower: int = 0
    upper: int | None = None
    """None for any number."""


@dataclass(frozen=True)
class Hospital:
    """Its quotas, and its list of residents."""

    lower: int
    upper: int
    preferences: Ranking
    may_close: bool = False
    """Whether it may stay empty in spite of its lower quotas."""
    types: Mapping[str, TypeQuota] = field(default_factory=dict, hash=False)
    """Its quotas for some of the instance's types."""


@dataclass(frozen=True)
class Group:
    """Quotas on the total of some hospitals, which hold whether or not any of them close."""

    hospitals: frozenset[str]
    lower: int
    upper: int
