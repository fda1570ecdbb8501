"""What a result is made of."""

from dataclasses import dataclass, field
from enum import StrEnum


class Status(StrEnum):
    """What a search found, and whether it is proved."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class Answer(StrEnum):
    """A yes comes with a matching, and a no with a proof."""

    YES = "yes"
    NO = "no"
    UNKNOWN = "unknown"


class Stop(StrEnum):
    """Why a search ended before it had a proof."""

    TIME_LIMIT = "time-limit"
    INTERRUPTED = "interrupted"
    SOLVER_DIED = "solver-died"


@dataclass(frozen=True)
class QuotaChange:
    """One quota, of a hospital or a group, with the value that would mend the instance."""

    hospital: str | None
    """None where the quota is a group's."""
    quota: str
    """`lower` or `upper`."""
    old: int
    new: int
    group: str | None = field(default=None, repr=False)
    type: str | None = field(default=None, repr=False)
    """Where the quota is the hospital's for one type."""

    @property
    def seats(self) -> int:
        """By how many it changes the quota."""
        return abs(self.new - self.old)

    @property
    def label(self) -> str:
        """Such as `lower`, or `upper, for year 7`."""
        return self.quota if self.type is None else f"{self.quota}, for {self.type}"

    @property
    def owner(self) -> str:
        return self.hospital if self.hospital is not None else f"the group {self.group}"


@dataclass(frozen=True)
class Reason:
    """Why no matching is feasible, and the change of quotas that would mend it."""

    kind: str
    """`lower-quotas`: `hospitals` need more than the `residents` who list them.
    `must-place`: `residents` must be placed, and outnumber the seats of their `hospitals`.
    `too-few-seats`: the seats of `hospitals`, plus the `residents` who list another, are fewer
    than the number to place. `closures`: no choice of hospitals to close works.
    `group-quotas`: the quotas of `groups` and `hospitals` conflict.
    `type-quotas`: so do those that `hospitals` have for `types`.
    `together`, `exclusive`: the quotas cannot be met with those rules on `residents`.
    `rules`: nor with several kinds of rule at once.
    `max-moves`: too few may move."""
    message: str
    hospitals: list[str]
    residents: list[str]
    mend: list[QuotaChange] = field(default_factory=list)
    """Empty when no change of quotas helps or, unless `mend_is_least`, when none was found."""
    mend_is_least: bool = True
    groups: list[str] = field(default_factory=list)
    forced_moves: int | None = None
    """Where the cap on moves is too low: no feasible matching moves fewer than this."""
    types: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Stage:
    """One thing optimised: the objective, `placed`, `rank`, `moves`, `top-K` or `choice-K`."""

    name: str
    value: int | None
    bound: int
    """No matching beats this: an upper bound for `placed` and `top-K`, a lower bound otherwise."""

    @property
    def proved(self) -> bool:
        return self.value == self.bound


@dataclass(frozen=True)
class Progress:
    """The state of a running search, for live display."""

    stage: Stage
    seconds: float
