"""Raise the lower bound: epochs of ascent at the root, then branching."""

import heapq
from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import dataclass, field
from functools import partial
from itertools import count

import numpy as np

from hrlq_sat.engines.auto.kernels.arrays import INFINITY, Indices, Market
from hrlq_sat.engines.auto.kernels.pricing import SCALE
from hrlq_sat.engines.auto.market import whole_window
from hrlq_sat.engines.auto.pricer import Pace, Pricer, cutoffs_at, first_dual
from hrlq_sat.engines.auto.tree import Branch, Brancher, Node, Proof

_BLOCK = 30
"""Steps between two exact bounds."""
# An epoch at the root runs at a bold pace, then cools: (blocks, bold pace, final pace).
_EPOCHS = [
    (5, Pace(4, 0.02, 0.3), Pace(1.5, 0.015, 0.2)),
    (16, Pace(4, 0.02, 0.3), Pace(0.5, 0.008, 0.1)),
    (48, Pace(6, 0.015, 0.25), Pace(0.3, 0.004, 0.06)),
    (128, Pace(12, 0.01, 0.2), Pace(0.3, 0.003, 0.05)),
]
_NODE = (5, Pace(1.2, 0.02, 0.2), Pace(0.5, 0.008, 0.1))
_MOST_NODE_BYTES = 1 << 28
_MOMENTUM, _MOMENTUM_BLOCKS = 0.9, 4


@dataclass
class Explored:
    """What one lane brings back from the tree."""

    nodes: list[Node]
    lessons: list[tuple[Branch, int]] = field(default_factory=list)
    roundings: list[Indices] = field(default_factory=list)


class Bounding:
    def __init__(self, m: Market, cutoffs: Indices, certify: bool) -> None:
        self.market = m
        self.proof = Proof() if certify else None
        self.root = Node(whole_window(m), first_dual(m, cutoffs), proof=self.proof)
        self.roundings: list[Indices] = []
        """Cutoffs that the averaged choices suggest, newest last."""
        self.epochs = 0
        self.branching = False
        self.stopping = False
        self.explored = 0
        self._pricers = (Pricer(m), Pricer(m))
        self._results: list[Explored] = []
        self._blocks = self._root_blocks()
        self._brancher = Brancher(m)
        self._open: list[tuple[int, int, Node]] = []
        self._dive: list[Node] = []
        self._order = count()
        self._target = INFINITY

    def lower_bound(self, target: int) -> int:
        """Valid for any `target` no higher than those that the work so far was given."""
        bounds = [node.bound for node in self._dive] + [entry[0] for entry in self._open[:1]]
        scaled = min(bounds, default=INFINITY) if self.branching else self.root.bound
        return min(target, -(-scaled // SCALE))

    def jobs(self, most: int, target: int, work: int) -> list[Callable[[], None]]:
        """Up to `most` jobs that may run side by side. Call `collect` once they have."""
        self._target = target
        if not self.branching:
            return [partial(self._raise_root, work)] if most else []
        self._results = [Explored([node]) for _ in range(most) if (node := self._take())]
        return [
            partial(self._explore, explored, pricer, target, work)
            for explored, pricer in zip(self._results, self._pricers, strict=False)
        ]

    def _raise_root(self, work: int) -> None:
        while work > 0 and not (self.root.refutes(self._target) or self.branching or self.stopping):
            next(self._blocks)
            work -= self._pricers[0].last_work

    def _root_blocks(self) -> Iterator[None]:
        """Run ever longer epochs, until one gains too little of the gap that is left."""
        root = self.root
        while True:
            before = root.bound
            yield from self._epoch(*_EPOCHS[min(self.epochs, len(_EPOCHS) - 1)])
            self.epochs += 1
            self.roundings.append(cutoffs_at(self.market, self._pricers[0].cutoff_shares(), 0.5))
            gain, gap = root.bound - before, (self._target - 1) * SCALE - root.bound
            if self.epochs > 1 and gain < min(max(0.3 * gap, 0.02 * SCALE), 0.6 * SCALE):
                self.branching = True
                self._dive.append(root)
            yield

    def _epoch(self, blocks: int, bold: Pace, final: Pace) -> Iterator[None]:
        pricer, seat = self._pricers[0], self.root.dual.seat
        # Where nearly everyone is needed, whole groups of seat prices must drift far on a very
        # slight slope. Momentum carries them; the tolls follow by themselves.
        bold_blocks, earlier, drift = blocks // 2, seat.copy(), np.zeros_like(seat)
        for block in range(bold_blocks):
            self._block(self.root, pricer, bold)
            if (block + 1) % _MOMENTUM_BLOCKS == 0:
                earlier, drift = seat.copy(), (seat - earlier) / _MOMENTUM_BLOCKS
            seat += _MOMENTUM * drift
            yield
        cooling = blocks - bold_blocks
        for block in range(cooling):
            if block == cooling // 2:
                pricer.forget_visits()
            self._block(self.root, pricer, bold.towards(final, (block + 1) / cooling))
            yield

    def _block(self, node: Node, pricer: Pricer, pace: Pace) -> int:
        bound = pricer.ascend(node.window, node.dual, _BLOCK, pace)
        if bound > node.bound:
            if node.proof:
                node.proof.best = deepcopy(pricer.prices)
            node.bound = bound
        return bound

    def _take(self) -> Node | None:
        """The open node with the least bound; the newest one, when memory is short."""
        while self._dive or self._open:
            node = self._dive.pop() if self._dive else heapq.heappop(self._open)[2]
            if not node.refutes(self._target):
                return node
        return None

    def collect(self) -> None:
        while self._results:
            self._absorb(self._results.pop())

    def _absorb(self, explored: Explored) -> None:
        self.roundings += explored.roundings
        for branch, bound in explored.lessons:
            self._brancher.learn(branch, bound)
        self.explored += len(explored.lessons)
        node_bytes = sum(part.nbytes for part in self.root.dual)
        for node in explored.nodes:
            if len(self._open) * node_bytes > _MOST_NODE_BYTES:
                self._dive.append(node)
            else:
                heapq.heappush(self._open, (node.bound, next(self._order), node))

    def _explore(self, explored: Explored, pricer: Pricer, target: int, work: int) -> None:
        """Work below one node. This changes nothing shared, so two lanes may do it at once."""
        while explored.nodes and work > 0 and not self.stopping:
            explored.nodes.sort(key=lambda open_node: -open_node.bound)
            node = explored.nodes.pop()
            before = node.bound
            bound = self._cool(node, pricer, target)
            work -= pricer.last_work * _NODE[0]
            if node.origin:
                explored.lessons.append((node.origin, min(node.bound, (target - 1) * SCALE)))
                node.origin = None
            if node.refutes(target):
                continue
            shares, gap = pricer.cutoff_shares(), (target - 1) * SCALE - node.bound
            if node.bound - before > 4 * gap:
                explored.nodes.append(node)
                continue
            pricer.narrow(node.window, (target - 1) * SCALE - bound)
            if node.proof:
                if bound < node.bound and node.proof.best:
                    node.proof.prices.append(node.proof.best)
                node.proof.prices.append(deepcopy(pricer.prices))
                node.proof.best = None
            rounded = cutoffs_at(self.market, shares, 0.5)
            explored.roundings.append(np.clip(rounded, node.window.low, node.window.high))
            split = self._brancher.choose(node.window, shares)
            explored.nodes += [node] if split is None else node.children(*split)

    def _cool(self, node: Node, pricer: Pricer, target: int) -> int:
        blocks, first, last = _NODE
        for block in range(blocks):
            if block == blocks // 2:
                pricer.forget_visits()
            bound = self._block(node, pricer, first.towards(last, block / (blocks - 1)))
            if node.refutes(target) or self.stopping:
                break
        return bound
