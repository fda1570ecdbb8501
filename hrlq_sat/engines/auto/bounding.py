"""Raise the lower bound: epochs of ascent at the root, then branching."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from hrlq_sat.engines.auto.kernels.arrays import INFINITY, Floats, Indices, Market
from hrlq_sat.engines.auto.kernels.pricing import SCALE, Prices
from hrlq_sat.engines.auto.market import whole_window
from hrlq_sat.engines.auto.pricer import Pace, Pricer, cutoffs_at, first_dual
from hrlq_sat.engines.auto.tree import Branch, Brancher, Node, Proof

_BLOCK = 30
"""Steps between two exact bounds."""
# Each epoch at the root cools from a bold pace to a careful one: (blocks, first pace, last pace).
_EPOCHS = [
    (5, Pace(4, 0.02, 0.3), Pace(1.5, 0.015, 0.2)),
    (16, Pace(4, 0.02, 0.3), Pace(0.5, 0.008, 0.1)),
    (50, Pace(4, 0.02, 0.3), Pace(0.3, 0.003, 0.05)),
]
_NODE = (5, Pace(1.2, 0.02, 0.2), Pace(0.5, 0.008, 0.1))
_MOST_NODE_BYTES = 1 << 28
_MOMENTUM = 0.5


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
        self.shares: Floats | None = None
        """The root's latest averaged cutoffs, until somebody takes them."""
        self.branching = False
        self.stopping = False
        self.explored = 0
        self._root_pricer = Pricer(m)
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

    def raise_root(self, target: int, work: int) -> None:
        self._target = target
        while work > 0 and not (self.root.refutes(target) or self.branching or self.stopping):
            next(self._blocks)
            work -= self._root_pricer.last_work

    def _root_blocks(self) -> Iterator[None]:
        pricer, root = self._root_pricer, self.root
        for epoch in count():
            blocks, first, last = _EPOCHS[min(epoch, len(_EPOCHS) - 1)]
            growth = max(0, epoch + 1 - len(_EPOCHS))
            blocks, first = blocks << growth, first._replace(reach=first.reach * min(4, 1 + growth))
            before, previous = root.bound, None
            for block in range(blocks):
                if block == blocks * 2 // 3:
                    pricer.forget_visits()
                self._block(root, pricer, first.towards(last, block / (blocks - 1)))
                if block < blocks * 2 // 3 and epoch:
                    now = (root.dual.seat.copy(), root.dual.toll.copy())
                    if previous is not None:
                        root.dual.seat[:] += _MOMENTUM * (now[0] - previous[0])
                        root.dual.toll[:] += _MOMENTUM * (now[1] - previous[1])
                    previous = now
                if block == blocks - 1:
                    self.shares = pricer.cutoff_shares()
                    gain, gap = root.bound - before, (self._target - 1) * SCALE - root.bound
                    if epoch >= 1 and gain < min(max(0.3 * gap, 0.1 * SCALE), 0.6 * SCALE):
                        self.branching = True
                        self.restore(Explored([root]))
                yield

    def _block(self, node: Node, pricer: Pricer, pace: Pace) -> int:
        bound = pricer.ascend(node.window, node.dual, _BLOCK, pace)
        if bound > node.bound:
            if node.proof:
                node.proof.best = Prices(*(part.copy() for part in pricer.prices))
            node.bound = bound
        return bound

    def take(self, target: int) -> Node | None:
        """The open node with the least bound; the newest one, when memory is short."""
        self._target = target
        while self._dive or self._open:
            node = self._dive.pop() if self._dive else heapq.heappop(self._open)[2]
            if not node.refutes(target):
                return node
        return None

    def restore(self, explored: Explored) -> None:
        for branch, bound in explored.lessons:
            self._brancher.learn(branch, bound)
        self.explored += len(explored.lessons)
        node_bytes = sum(part.nbytes for part in self.root.dual)
        for node in explored.nodes:
            if len(self._open) * node_bytes > _MOST_NODE_BYTES:
                self._dive.append(node)
            else:
                heapq.heappush(self._open, (node.bound, next(self._order), node))

    def explore(self, node: Node, pricer: Pricer, target: int, work: int) -> Explored:
        """Work below one node. This changes nothing shared, so two lanes may do it at once."""
        explored = Explored([node])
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
                node.proof.prices.append(Prices(*(part.copy() for part in pricer.prices)))
                node.proof.best = None
            rounded = cutoffs_at(self.market, shares, 0.5)
            explored.roundings.append(np.clip(rounded, node.window.low, node.window.high))
            split = self._brancher.choose(node.window, shares)
            explored.nodes += [node] if split is None else node.children(*split)
        return explored

    def _cool(self, node: Node, pricer: Pricer, target: int) -> int:
        blocks, first, last = _NODE
        for block in range(blocks):
            if block == blocks // 2:
                pricer.forget_visits()
            bound = self._block(node, pricer, first.towards(last, block / (blocks - 1)))
            if node.refutes(target) or self.stopping:
                break
        return bound
