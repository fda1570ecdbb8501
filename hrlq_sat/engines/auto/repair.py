"""The search for good matchings: one flow, and what can be done to it."""

import numpy as np

from hrlq_sat.engines.auto.kernels import annealing, flow, paths
from hrlq_sat.engines.auto.kernels.arrays import (
    ENVY,
    INFINITY,
    NO_CAP,
    RANK,
    Indices,
    Ints,
    Market,
)
from hrlq_sat.engines.auto.native import call

_MOVE_WORK = 100_000


def _int32(size: int) -> Indices:
    return np.zeros(size, np.int32)


def _int64(size: int) -> Ints:
    return np.zeros(size, np.int64)


def _weights(m: Market) -> Ints:
    """Envy under a cap outweighs rank under a cap, which outweighs the objective."""
    weight = _int64(3)
    weight[m.minimise] = heavy = paths.UNIT
    for measure in (RANK, ENVY):
        if measure != m.minimise and m.caps[measure] != NO_CAP:
            weight[measure] = heavy = heavy * 1024
    return weight


class Repair:
    def __init__(self, m: Market, seed: int) -> None:
        self.market, self._taken = m, INFINITY
        residents, nodes = m.residents, m.hospitals + 2
        self.flow = flow.Flow(
            weight=_weights(m),
            counters=_int64(flow.COUNTERS),
            pair_cost=_int64(len(m.resident)),
            unplaced_cost=_int64(residents),
            place=_int32(residents) - 1,
            node=_int32(residents) + m.hospitals + flow.STRANDED,
            level=_int32(residents),
            cost=_int64(residents),
            envy_from=_int32(residents),
            best_place=_int32(residents),
            cutoff=_int32(nodes),
            potential=_int64(nodes),
            load=_int32(nodes),
            pending=_int32(nodes),
            is_pending=_int32(nodes),
            changed_residents=_int32(residents),
            resident_changed=_int32(residents),
            old_place=_int32(residents),
            old_node=_int32(residents),
            changed_nodes=_int32(nodes),
            node_changed=_int32(nodes),
            old_cutoff=_int32(nodes),
            old_potential=_int64(nodes),
        )
        self.flow.load[m.hospitals + flow.STRANDED] = residents
        self.flow.counters[flow.BEST_COST] = INFINITY
        self.flow.counters[flow.RANDOM] = (seed * 2654435761 + 12345) % 2147483646 + 1
        self.paths = paths.Paths(
            counters=_int64(paths.PATH_COUNTERS),
            distance=_int64(nodes),
            seen_in=_int64(nodes),
            via_node=_int32(nodes),
            via_resident=_int32(nodes),
            via_pair=_int32(nodes),
            queue=_int32(nodes + 1),
            queue_key=_int64(nodes + 1),
            queue_position=_int32(nodes),
            settled=_int32(nodes),
        )
        self.settling = False

    def take_cutoffs(self, cutoffs: Indices) -> None:
        call(annealing.take_cutoffs, self.market, self.flow, self.paths, cutoffs)
        self.settling, self._patience = True, 0

    def settle(self, work: int) -> bool:
        """Whether the cutoffs taken are now a matching. While `settling`, call it again."""
        # A search cut short starts over, so the allowance must in the end cover a whole one.
        self._patience = min(self._patience + work, 8 * len(self.market.resident))
        outcome = call(annealing.settle, self.market, self.flow, self.paths, work + self._patience)
        self.settling = outcome == annealing.UNFINISHED
        return outcome == annealing.SETTLED

    def adopt(self, cutoffs: Indices) -> bool:
        self.take_cutoffs(cutoffs)
        return self.settle(INFINITY)

    def anneal(self, work: int, uphill: float, lower_bound: int = 0) -> None:
        m = self.market
        goal = lower_bound * paths.UNIT if m.minimise == ENVY else -1
        call(annealing.anneal, m, self.flow, self.paths, work, goal, uphill, _MOVE_WORK)

    @property
    def cost(self) -> int:
        return int(self.flow.counters[flow.COST])

    @property
    def work(self) -> int:
        return int(self.flow.counters[flow.WORK])

    def take_best(self) -> Indices | None:
        """The cheapest places so far, if they are new since the last call."""
        if self.flow.counters[flow.BEST_COST] == self._taken:
            return None
        self._taken = int(self.flow.counters[flow.BEST_COST])
        return self.flow.best_place

    def stop(self) -> None:
        """Make a running kernel return soon. Safe from another thread."""
        self.flow.counters[flow.STOP] = 1
