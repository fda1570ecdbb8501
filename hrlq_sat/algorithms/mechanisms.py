"""The classical mechanisms, to set beside a least-envy matching.

Each takes an instance and returns a mapping from resident to hospital, or None when it has no
matching to offer. They see lists and quotas only, not pins, bans, required residents or closures,
and they break ties in listed order.
"""

from hrlq_sat.algorithms.deferred_acceptance import hospital_proposing, resident_proposing, yokoi
from hrlq_sat.algorithms.extended_seats import extended_seats
from hrlq_sat.algorithms.maximal_envy_free import maximal_envy_free
from hrlq_sat.algorithms.popular import largest_popular

__all__ = [
    "extended_seats",
    "hospital_proposing",
    "largest_popular",
    "maximal_envy_free",
    "resident_proposing",
    "yokoi",
]
