"""What the flags change in an input of any format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from hrlq_sat.model.parts import Pair

LastResort = Literal["silent", "everyone"]
"""Who may go to the hospitals that they did not list: those who listed nothing, or all."""
Unranked = Literal["drop", "last"]
"""What becomes of an applicant whom a hospital did not rank."""


@dataclass(frozen=True)
class Adjustments:
    min_fill: tuple[int, int] | None = None
    """A numerator and a denominator, which set the lower quotas that are missing."""
    without_residents: Sequence[str] = ()
    without_hospitals: Sequence[str] = ()
    last_resort: LastResort | None = None
    unranked: Unranked = "drop"
    pins: Sequence[Pair] = ()
    bans: Sequence[Pair] = ()
    quotas: Sequence[tuple[str, object, object]] = ()
    """A hospital or a group, with its new lower and upper quota."""
    renames: Mapping[str, str] = field(default_factory=dict)
    periods: Sequence[str] = ()
    allows_repeats: bool = False
    together: Sequence[tuple[str, str]] = ()
    apart: Sequence[tuple[str, str]] = ()
    type_quotas: Sequence[tuple[str, object, object]] = ()
    """A type, with its lower and upper quota at every hospital."""

    @property
    def may_add_pairs(self) -> bool:
        """If so, the rules that an origin records are applied again, for the new pairs' sake."""
        keeps_more = self.last_resort or self.unranked == "last"
        return bool(keeps_more or self.pins or self.periods or self.together)
