"""A tree that serves again, for a market that has the same lists and other quotas.

Its leaves divide the matchings by their cutoffs whatever the quotas, so long as no window was
narrowed. And prices give a bound under any quotas, so most leaves need no second climb.
"""

from collections.abc import Iterator

import numpy as np

from hrlq_sat.engines.auto.arrays import Ints, Market
from hrlq_sat.engines.auto.bound.branching import Brancher
from hrlq_sat.engines.auto.bound.pricer import Pricer
from hrlq_sat.engines.auto.bound.pricing_kernels import Prices
from hrlq_sat.engines.auto.bound.root import Root
from hrlq_sat.engines.auto.bound.tree import Proof, Subproblem
from hrlq_sat.engines.auto.bound.workspace import zero_prices
from hrlq_sat.engines.auto.market import whole_window


class SharedTree:
    def __init__(
        self, m: Market, cases: list[Subproblem], root: Root, brancher: Brancher, most_leaves: int
    ) -> None:
        """The `cases` cover all matchings, and each has a proof that keeps its best prices."""
        self.root, self.brancher = root, brancher
        self._shape, self._most_leaves = _shape(m), most_leaves
        for case in cases:
            case.is_shared = True
        self._leaves = dict.fromkeys(cases, zero_prices(m))
        """Each with the prices that it has from above, for want of better ones."""

    @property
    def is_split(self) -> bool:
        return len(self._leaves) > 1

    def divide(self, case: Subproblem, children: list[Subproblem]) -> None:
        """Note a split. Below the leaves the search goes on as if nothing were shared."""
        if case in self._leaves and len(self._leaves) < self._most_leaves:
            prices = self._prices(case)
            del self._leaves[case]
            self._leaves |= dict.fromkeys(children, prices)
        else:
            for child in children:
                child.is_shared, child.proof = False, None

    def fits(self, m: Market) -> bool:
        """Whether windows and prices mean the same in that market, which has the same goal."""
        return all(map(np.array_equal, self._shape, _shape(m)))

    def terms(self, pricer: Pricer) -> Ints:
        """For each leaf, the terms of its bound in the pricer's market."""
        return np.stack([pricer.terms(leaf.position, self._prices(leaf)) for leaf in self._leaves])

    def cases(self, pricer: Pricer) -> Iterator[Subproblem]:
        """The leaves, with the bounds that they have in the pricer's market."""
        for leaf, bound in zip(self._leaves, self.terms(pricer).sum(axis=1).tolist(), strict=True):
            proof = Proof(best=self._prices(leaf))
            case = Subproblem(leaf.position, proof, bound, is_inherited=self.is_split)
            case.bound = max(bound, 0)
            yield case

    def _prices(self, leaf: Subproblem) -> Prices:
        return (leaf.proof and leaf.proof.best) or self._leaves[leaf]


def _shape(m: Market) -> list[Ints]:
    """What prices and windows refer to. Quotas have a say in it only in rare cases."""
    rows = m.rules.first_term, m.rules.column, m.rules.coefficient, m.rules.limit
    return [np.asarray(part) for part in (m.has_rules, m.member, *rows, whole_window(m).high)]
