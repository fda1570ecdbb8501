"""Choose the search for matchings: a flow, or under rules a walk. Both have the same methods."""

from hrlq_sat.engines.auto.market import NamedMarket
from hrlq_sat.engines.auto.search.improver import Improver
from hrlq_sat.engines.auto.tuning import Tuning
from hrlq_sat.engines.auto.walk.improver import RuleImprover


def improver_for(named: NamedMarket, tuning: Tuning, seed: int) -> Improver | RuleImprover:
    if named.market.has_rules:
        return RuleImprover(named.market, tuning.walk, seed)
    return Improver(named.for_the_flow(), tuning, seed)
