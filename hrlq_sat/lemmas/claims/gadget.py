"""Lemma 6, on the gadget that the reduction builds for one edge."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from hrlq_sat.lemmas.queries.answers import find_model
from hrlq_sat.lemmas.queries.query import Query
from hrlq_sat.model.audit import audit
from hrlq_sat.model.instance import Instance
from hrlq_sat.reductions.builtin.vertex_cover import SHORTEST_GADGET, Gadget, vertex_cover_reduction
from hrlq_sat.reductions.graph import Graph
from hrlq_sat.reductions.reduction import Reduction
from hrlq_sat.sweeps.claim import BaseClaim, Case, Scope, SweepPlan
from hrlq_sat.sweeps.counterexample import Counterexample
from hrlq_sat.sweeps.prover import Prover

_EDGE = (1, 2)


@dataclass(frozen=True, kw_only=True)
class GadgetClaim(BaseClaim):
    gadget_length: int | None = None
    reduction_with: Callable[[int], Reduction] = vertex_cover_reduction

    def plan(self, scope: Scope) -> SweepPlan:
        if self.gadget_length is not None:
            lengths, covered = [self.gadget_length], f"the length {self.gadget_length}"
        else:
            lengths = list(range(SHORTEST_GADGET, scope.max_vertices**2 + 2))
            covered = f"every length from {lengths[0]} to {lengths[-1]}"
        cases = [Case(f"L{length}", "", (length,), length) for length in lengths]
        return SweepPlan("lengths", covered, len(cases), cases)

    def check(self, data: int, prover: Prover) -> Counterexample | None:
        gadget, instance = Gadget(_EDGE, data), self.instance(data)
        stated = [(gadget.s(1, 1), gadget.t(0, 2)), (gadget.s(0, 1), gadget.t(0, 1))]
        query = Query(instance)
        for which, pair in enumerate(stated):
            matching = gadget.matching(which)
            report = audit(instance, matching)
            if not report.feasible or report.unplaced:
                return Counterexample(f"M_{which} is not a perfect matching", instance, matching)
            if report.envy_pairs != [pair]:
                reason = f"M_{which} has the envy pairs {report.envy_pairs}, not just {pair}"
                return Counterexample(reason, instance, matching)
            query.clauses.append([-query.at(*placement) for placement in matching.items()])
        third = find_model(query, prover)
        return (
            Counterexample("a third matching is feasible", instance, third.matching)
            if third
            else None
        )

    def instance(self, length: int) -> Instance:
        """The edge's residents and hospitals, cut out of the real instance."""
        build = self.reduction_with(length).build
        whole, bare = build(Graph(2, (_EDGE,)), 1), build(Graph(2), 1)
        hospitals = {h: entry for h, entry in whole.hospitals.items() if h not in bare.hospitals}
        residents = {
            resident: tuple(tie for tie in ranking if tie[0] in hospitals)
            for resident, ranking in whole.residents.items()
            if resident not in bare.residents
        }
        return replace(whole, residents=residents, hospitals=hospitals)
