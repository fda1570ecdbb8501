"""A flow with lower and upper bounds, from residents through types, hospitals and groups.

Flow leaves the *pool* of unplaced residents, enters a hospital or one of its types, climbs the tree
of types, hospitals and groups to the *root*, and returns to the pool. Every node but the pool has
one arc, to its parent, which is always within its bounds. What may be wrong is the balance of the
nodes, and Dinic's method mends that.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence, Set
from itertools import pairwise

from hrlq_sat.support.clock import check_time

POOL, ROOT = 0, 1
STRANDED = -1
"""Where a required resident is before it has a place. Nobody returns there."""

_Step = tuple[int, str | None]
"""The node to draw a unit from, and the resident who moves; None along an arc of the tree."""


class Circulation:
    def __init__(
        self,
        parent: Sequence[int],
        lower: list[int],
        upper: list[int],
        applicants: Mapping[int, Collection[str]],
        residents: Collection[str],
        required: Set[str],
    ) -> None:
        """A parent comes before its children. `applicants` has the nodes that residents enter."""
        self.parent, self.lower, self.upper = parent, lower, upper
        self.applicants, self.required = applicants, required
        self.place = {r: STRANDED if r in required else POOL for r in residents}
        self.children: list[list[int]] = [[] for _ in parent]
        self.flow = [0] * len(parent)
        self.surplus = dict.fromkeys(range(len(parent)), 0) | {STRANDED: len(required)}
        self.surplus[POOL] -= len(required)
        for node in reversed(range(ROOT, len(parent))):
            self.children[parent[node]].append(node)
            self.push(node, min(max(self.surplus[node], lower[node]), upper[node]))

    def push(self, node: int, amount: int) -> None:
        """Change the flow from a node to its parent."""
        self.flow[node] += amount
        self.surplus[node] -= amount
        self.surplus[self.parent[node]] += amount

    @property
    def shortfall(self) -> int:
        return sum(surplus for surplus in self.surplus.values() if surplus > 0)

    def balance(self) -> set[int]:
        """Mend all that can be. Returns the nodes that are still short, and those they draw on."""
        while True:
            short = [node for node, surplus in self.surplus.items() if surplus < 0]
            depth = self._layers(short)
            if not any(self.surplus[node] > 0 for node in depth):
                return set(depth)
            untried = {node: self._deeper_steps(node, depth) for node in depth}
            for node in short:
                check_time()
                while self.surplus[node] < 0 and self._augment(node, depth, untried):
                    pass

    def _steps(self, node: int) -> Iterator[_Step]:
        if node == POOL:
            movable = (r for r in self.place if r not in self.required)
            yield from ((self.place[r], r) for r in movable)
        else:
            yield from ((self.place[r], r) for r in self.applicants.get(node, ()))
            yield self.parent[node], None
        yield from ((child, None) for child in self.children[node])

    def _room(self, node: int, source: int) -> int:
        """How much the node can draw from its child or its parent."""
        if source != POOL and self.parent[source] == node:
            return self.upper[source] - self.flow[source]
        return self.flow[node] - self.lower[node]

    def _layers(self, short: list[int]) -> dict[int, int]:
        depth, queue = dict.fromkeys(short, 0), list(short)
        for node in queue:
            if self.surplus[node] <= 0:
                for source, resident in self._steps(node):
                    if source not in depth and (resident is not None or self._room(node, source)):
                        depth[source] = depth[node] + 1
                        queue.append(source)
        return depth

    def _deeper_steps(self, node: int, depth: dict[int, int]) -> Iterator[_Step]:
        deeper = depth[node] + 1
        for source, resident in () if node == STRANDED else self._steps(node):
            if resident is None:
                while depth.get(source) == deeper and self._room(node, source):
                    yield source, None
            elif depth.get(source) == deeper:
                yield source, resident

    def _augment(
        self, start: int, depth: dict[int, int], untried: Mapping[int, Iterator[_Step]]
    ) -> bool:
        path: list[_Step] = [(start, None)]
        while path and self.surplus[node := path[-1][0]] <= 0:
            if step := next(untried[node], None):
                path.append(step)
            else:
                depth.pop(path.pop()[0], None)
        if path:
            self._send(path)
        return bool(path)

    def _send(self, path: list[_Step]) -> None:
        """As much as fits: a quota may be far larger than the number of residents."""
        arcs = [(node, source, resident) for (node, _), (source, resident) in pairwise(path)]
        rooms = (self._room(node, source) if r is None else 1 for node, source, r in arcs)
        amount = min(-self.surplus[path[0][0]], self.surplus[path[-1][0]], *rooms)
        for node, source, resident in arcs:
            if resident is not None:
                self.place[resident] = node
                self.surplus[node] += 1
                self.surplus[source] -= 1
            elif source != POOL and self.parent[source] == node:
                self.push(source, amount)
            else:
                self.push(node, -amount)
