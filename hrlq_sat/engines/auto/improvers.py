"""Choose the search for matchings: a flow, or under rules a walk. Both have the same methods."""

from typing import TYPE_CHECKING

from hrlq_sat.engines.auto.market import NamedMarket
from hrlq_sat.engines.auto.tuning import Tuning

if TYPE_CHECKING:
    from hrlq_sat.engines.auto.search.improver import Improver
    from hrlq_sat.engines.auto.walk.improver import RuleImprover


def improver_for(named: NamedMarket, tuning: Tuning, seed: int) -> "Improver | RuleImprover":
    if named.market.has_rules:
        from hrlq_sat.engines.auto.walk.improver import RuleImprover

        return RuleImprover(named.market, tuning.walk, seed)
    from hrlq_sat.engines.auto.search.improver import Improver

    return Improver(named.for_the_flow(), tuning, seed)
