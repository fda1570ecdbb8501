"""The cases of the argument, and the evidence that they make."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from hrlq_sat.certificates.price.tree import weighed_measures
from hrlq_sat.engines.auto.arrays import INFINITY
from hrlq_sat.engines.auto.bound.branching import Split
from hrlq_sat.engines.auto.bound.pricing_kernels import SCALE, Prices, first_vacancy_toll
from hrlq_sat.engines.auto.bound.workspace import Position
from hrlq_sat.engines.auto.market import NamedMarket
from hrlq_sat.engines.auto.rules import kept_whole
from hrlq_sat.model.features import RULES
from hrlq_sat.model.measures import Cost


@dataclass(eq=False)
class Proof:
    """Prices that narrow or refute a case, and then perhaps its two subcases."""

    prices: list[Prices] = field(default_factory=list)
    best: Prices | None = None
    """The prices behind the bound of a case that is still being worked on."""
    split: "tuple[Split, Proof, Proof] | None" = None
    bound: int = 0
    """That of its case, which it outlives."""

    def leaves(self) -> Iterator["Proof"]:
        cases = [self]
        while cases:
            case = cases.pop()
            if case.split is None:
                yield case
            else:
                cases += case.split[1:]


@dataclass(eq=False)
class Subproblem:
    """The matchings whose cutoffs lie in a window."""

    position: Position
    proof: Proof | None = None
    estimate: int = -INFINITY
    """The bound of its own last climb, which may be below one that it has inherited."""
    is_inherited: bool = False
    """Whether its position was reached under other quotas, so that it needs a climb first."""
    is_shared: bool = False
    """Whether its window must hold for other quotas too, and so may not be narrowed."""
    _bound: int = 0

    @property
    def bound(self) -> int:
        """In units of SCALE."""
        return self._bound

    @bound.setter
    def bound(self, bound: int) -> None:
        self._bound = bound
        if self.proof:
            self.proof.bound = bound

    def children(self, split: Split) -> list["Subproblem"]:
        at_most, beyond = (
            replace(
                self,
                position=self.position.with_own_limits(),
                proof=self.proof and Proof(bound=self.bound),
            )
            for _ in range(2)
        )
        at_most.position.window.high[split.hospital] = split.cutoff
        beyond.position.window.low[split.hospital] = split.cutoff + 1
        return [at_most, beyond]

    def divide(self, split: Split, children: list["Subproblem"]) -> list["Subproblem"]:
        at_most, beyond = children
        if self.proof and at_most.proof and beyond.proof:
            self.proof.split = (split, at_most.proof, beyond.proof)
        return children


def price_evidence(named: NamedMarket, root: Proof) -> dict[str, Any]:
    """The tree in the form that `certificates.price.tree` checks, with the names sorted."""
    m = named.market
    residents = sorted(range(m.residents), key=named.residents.__getitem__)
    pairs = np.argsort(np.argsort(residents)[m.resident], kind="stable")
    groups = sorted(range(m.groups), key=named.groups.__getitem__)
    positions = np.argsort(pairs)[m.exposures.wanted]

    def step(prices: Prices) -> dict[str, Any]:
        weights = dict(zip(named.measures, prices.weight.tolist(), strict=True))
        weights |= {
            p: w for cost, w in weights.items() if isinstance(cost, Cost) for p in cost.parts
        }
        optional = {
            "groups": prices.group[groups],
            "rows": prices.row[: m.rules.rows],
            "overlaps": prices.row[m.rules.rows : first_vacancy_toll(m)],
        }
        entries = np.stack((positions, prices.row[first_vacancy_toll(m) :]), axis=1)
        optional["vacancy_tolls"] = np.unique(entries[entries[:, 1] > 0], axis=0)
        return {
            "weights": {
                measure.name: weights.get(measure, 0) for measure in weighed_measures(named.goal)
            },
            "seats": prices.seat[residents].tolist(),
            "tolls": prices.toll[pairs].tolist(),
        } | {key: values.tolist() for key, values in optional.items() if len(values)}

    listed, first = [named.hospitals[h] for h in m.hospital.tolist()], m.first_pair.tolist()
    lists = {named.residents[r]: listed[first[r] : first[r + 1]] for r in residents}

    def split_step(split: Split) -> dict[str, Any]:
        if split.hospital < m.hospitals:
            return {"split": named.hospitals[split.hospital], "cutoff": split.cutoff}
        if (entry := split.hospital - m.first_vacancy) >= m.hospitals:
            return {"group": named.groups[entry - m.hospitals]}
        if entry >= 0:
            return {"vacancy": named.hospitals[entry]}
        resident = named.residents[split.hospital - m.hospitals]
        return {"resident": resident, "among": lists[resident][: split.cutoff + 1]}

    # The tree proves no more than its weakest leaf, so a case that proves as much needs no split.
    enough = (min(leaf.bound for leaf in root.leaves()) - 1) // SCALE * SCALE
    steps: list[Any] = []
    cases = [root]
    while cases:
        case = cases.pop()
        steps += map(step, case.prices)
        if case.split is None or case.bound > enough:
            steps += [step(case.best), "close"] if case.best else ["close"]
        else:
            split, at_most, beyond = case.split
            steps.append(split_step(split))
            cases += [beyond, at_most]
    return {
        "kind": "prices",
        "scale": SCALE,
        "shrunk": named.shrunk,
        "lists": lists,
        "steps": steps,
    } | ({"whole": sorted(kept_whole(named.instance))} if named.instance.features & RULES else {})
