"""What each edge adds to a reduction's instance, and the tests that it adds nothing else.

Everything here is read off what the reduction builds for the empty graph, the graphs of one
edge and the complete graph; nothing is written a second time.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property, lru_cache

from hrlq_sat.model.features import Feature, require_supported
from hrlq_sat.model.instance import Hospital, Instance, Ranking
from hrlq_sat.reductions.families import sampled_graphs
from hrlq_sat.reductions.graph import Edge, Graph, GraphProblem, Vertices
from hrlq_sat.reductions.reduction import Bound, Build
from hrlq_sat.support.errors import InputError

_SYMBOLIC_FEATURES = frozenset({Feature.TIES})
_OTHER_MODES = "use the mode classes or labelled"


class EdgeParts:
    """Which edge brings which residents and hospitals, for one n and K."""

    def __init__(self, build: Build, n: int, k: int, sample_size: int) -> None:
        self._build, self.k, self._is_checked = build, k, False
        self._sample_size = sample_size
        self.empty, self.complete = Graph(n), Graph.complete(n)
        self._bare = bare = build(self.empty, k)
        self.owner: dict[str, Edge] = {}
        self.hospital_owner: dict[str, Edge] = {}
        for edge in self.complete.edges:
            part = build(Graph(n, (edge,)), k)
            self.owner |= {r: edge for r in part.residents if r not in bare.residents}
            self.hospital_owner |= {h: edge for h in part.hospitals if h not in bare.hospitals}

    @cached_property
    def full(self) -> Instance:
        return self._build(self.complete, self.k)

    @cached_property
    def takes_all(self) -> frozenset[str]:
        """The shared hospitals whose quota grows with the edges: each needs all who list it."""
        return frozenset(
            name
            for name, hospital in self._bare.hospitals.items()
            if hospital.lower != self.full.hospitals.get(name, hospital).lower
        )

    def samples(self) -> Iterator[Graph]:
        """The graphs on which locality is tested: all of them while they are few."""
        return sampled_graphs(self.complete.n, self._sample_size, self.k)

    def not_local(self, what: str) -> InputError:
        where = f"n = {self.complete.n}, K = {self.k}"
        return InputError(f"the reduction is not edge-local at {where}: {what}; {_OTHER_MODES}")

    def check_locality(self) -> None:
        if self._is_checked:
            return
        _require_symbolic(self.full)
        for hospital, edge in self.hospital_owner.items():
            if any(self.owner.get(r) != edge for r in self.full.hospital_levels.get(hospital, ())):
                raise self.not_local(f"{hospital} lists a resident from outside its edge")
        for graph in self.samples():
            _require_symbolic(built := self._build(graph, self.k))
            if self.restricted_to(graph) != built:
                raise self.not_local(
                    f"the instance for the edges {list(graph.edges)} is not the complete "
                    "graph's instance less the other edges' parts"
                )
        self._is_checked = True

    def restricted_to(self, graph: Graph) -> Instance:
        """The complete graph's instance, less the parts of the edges that `graph` lacks."""
        present = {None, *graph.edges}

        def kept(ranking: Ranking, owner: Mapping[str, Edge]) -> Ranking:
            ties = (tuple(x for x in tie if owner.get(x) in present) for tie in ranking)
            return tuple(filter(None, ties))

        hospitals = {}
        for name, hospital in self.full.hospitals.items():
            if self.hospital_owner.get(name) in present:
                listed = kept(hospital.preferences, self.owner)
                seats = sum(map(len, listed))
                quotas = (hospital.lower, hospital.upper)
                hospitals[name] = Hospital(
                    *((seats, seats) if name in self.takes_all else quotas), listed
                )
        residents = {
            name: kept(ranking, self.hospital_owner)
            for name, ranking in self.full.residents.items()
            if self.owner.get(name) in present
        }
        return Instance(residents, hospitals)

    def demands(self, problem: GraphProblem) -> dict[Vertices, Mapping[Edge, bool]]:
        """For each K-set, the edges that must be present or absent for it to be a solution."""
        n = self.complete.n
        if problem.demands is None:
            raise InputError(f"the problem {problem.name!r} states no demands; {_OTHER_MODES}")
        found = {chosen: problem.demands(n, chosen) for chosen in self.complete.subsets(self.k)}
        for graph in self.samples():
            for chosen, demands in found.items():
                met = all((edge in graph.edges) == wanted for edge, wanted in demands.items())
                if met != problem.is_solution(graph, chosen):
                    raise InputError(
                        f"the `demands` of the problem {problem.name!r} are wrong: in "
                        f"{graph.in_words()}, the set {sorted(chosen)} "
                        f"{'meets them but is no' if met else 'fails them but is a'} solution; "
                        f"mend them, or {_OTHER_MODES}"
                    )
        return found

    def linear(self, bound: Bound) -> tuple[int, dict[Edge, int]]:
        """A bound's value for the empty graph, and what each edge adds to it."""
        n, base = self.complete.n, bound(self.empty, self.k)
        steps = {edge: bound(Graph(n, (edge,)), self.k) - base for edge in self.complete.edges}
        for graph in self.samples():
            if bound(graph, self.k) != base + sum(steps[edge] for edge in graph.edges):
                raise self.not_local("a bound is not linear in the edges")
        return base, steps


def _require_symbolic(instance: Instance) -> None:
    require_supported(instance.features, _SYMBOLIC_FEATURES, "the symbolic mode", _OTHER_MODES)


@lru_cache(maxsize=16)
def parts_of(build: Build, n: int, k: int, sample_size: int) -> EdgeParts:
    return EdgeParts(build, n, k, sample_size)
