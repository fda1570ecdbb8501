"""What one stage of a search asks."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

from hrlq_sat.model.instance import Instance
from hrlq_sat.model.measures import ENVY, UNPLACED, Measure
from hrlq_sat.model.objectives import Objective


@dataclass(frozen=True)
class Goal:
    """Minimise one measure over the feasible matchings that keep the others within `caps`."""

    objective: Objective = Objective.ENVY_PAIRS
    minimise: Measure = ENVY
    caps: Mapping[Measure, int] = field(default_factory=dict)

    @property
    def key(self) -> Hashable:
        """Equal for equal goals, as a dictionary needs."""
        return self.objective, self.minimise, tuple(self.caps.items())

    def floor(self, instance: Instance) -> int:
        """The fewest residents that the caps allow a matching to place."""
        everyone = len(instance.residents)
        return everyone - self.caps.get(UNPLACED, everyone)
