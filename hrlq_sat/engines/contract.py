"""The contract between the driver and an engine.

An engine is a module with the names that `EngineModule` lists. For each stage that is still open,
the driver gives it a `Task`, and takes `Finding`s.
"""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from hrlq_sat.model.features import Feature
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.instance import Instance, Matching
from hrlq_sat.results.parts import QuotaChange

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

SHARED = "shared"
"""Under this key `Task.memory` may have a dictionary, for tasks that differ in their quotas."""
NO_MATCHING = 1 << 62
"""The lower bound which says that no matching meets the goal."""
Evidence = dict[str, Any] | Callable[[], dict[str, Any]]
"""In the certificate's form, or a function that builds it once the search is over."""


def built(evidence: Evidence | None) -> dict[str, Any] | None:
    return evidence() if callable(evidence) else evidence


@dataclass(frozen=True)
class Task:
    instance: Instance
    goal: Goal
    start: Matching | None = None
    """A matching that meets the goal, when the driver knows one."""
    start_value: int | None = None
    """Its value, if the driver has audited it."""
    enough: int | None = None
    """For a decision: stop at a value of at most this, or at a bound above it."""
    seed: int = 0
    threads: int = 1
    """How many an engine may use. It must give the same answer for the same seed and number."""
    certify: bool = False
    """Whether every positive lower bound must come with its evidence."""
    deadline: float = math.inf
    """On the clock of `time.monotonic`."""
    sat_solver: str | None = None
    cardinality: str | None = None
    memory: dict[Hashable, Any] = field(default_factory=dict, compare=False, repr=False)
    """Where an engine in this process may keep what it learnt for the other stages."""

    def settled_by(self, value: int | None, lower_bound: int) -> bool:
        if lower_bound >= (NO_MATCHING if value is None else value):
            return True
        if self.enough is None:
            return False
        return lower_bound > self.enough or (value is not None and value <= self.enough)


@dataclass(frozen=True)
class Finding:
    """A matching that meets the goal with its value, a proved bound, both, or a sign of life."""

    matching: Matching | None = None
    value: int | None = None
    lower_bound: int = 0
    evidence: Evidence | None = None
    """For `lower_bound`."""


class Sensitivity(NamedTuple):
    """A lower bound on a goal's measure, as it varies with the quotas.

    Every matching falls in one of some cases. After changes to different hospitals and groups, a
    case's bound is its own plus their effects, divided by `scale`.
    """

    bounds: "NDArray[np.int64]"
    """By case."""
    effects: "NDArray[np.int64]"
    """By change and case."""
    scale: int = 1


@dataclass(frozen=True)
class EngineModule:
    """All that the driver takes from an engine's module. What has a default may be left out."""

    FEATURES: frozenset[Feature]
    """The driver refuses an instance with any other."""
    check_supported: Callable[[Task], None]
    """Raises InputError for whatever else it cannot do.

    Before any search it sees the first few stages, and the last, whose caps are on all the others.
    """
    search: Callable[[Task], Iterator[Finding]]
    """A generator that yields whenever it improves a bound, until `task.settled_by` its bounds.

    At any yield the driver may drop it, or leave it waiting while it searches for later stages.
    """
    YIELDS_OFTEN: bool = False
    """Whether `search` yields many times a second, with news or not, and raises TimeoutError at
    `task.deadline`. It then runs in the caller's process, and otherwise in one that can be killed.
    """
    HAS_OWN_STARTS: bool = False
    """Whether it starts the envy stage better by itself. If so, `task.start` is then not filled."""
    place_more: Callable[[Task, int], Matching] | None = None
    """Called in the caller's process once envy is proved, if that is the only stage of a `solve`.

    It gets a task to minimise the unplaced at that envy, and a lower bound on them. It soon returns
    a matching that meets the goal and is no worse than `task.start`, or raises TimeoutError.
    """
    sensitivity: Callable[[Task, Sequence[QuotaChange]], Sensitivity | None] | None = None
    """What the last search with this task's goal and memory shows, if that had a `SHARED` part."""

    @classmethod
    def of(cls, module: ModuleType) -> Self:
        names = (part.name for part in fields(cls))
        return cls(**{name: getattr(module, name) for name in names if hasattr(module, name)})
