"""What each change of a quota does to the bounds of a shared tree.

At fixed prices a bound is a sum with one term for each hospital and group, and only that term
depends on its quotas. So one market in which every upper quota is raised shows all those effects.
"""

from collections.abc import Sequence

import numpy as np

from hrlq_sat.algorithms.quota_flow import mended
from hrlq_sat.engines.auto.bound.pricer import Pricer
from hrlq_sat.engines.auto.bound.pricing_kernels import SCALE
from hrlq_sat.engines.auto.bound.shared_tree import SharedTree
from hrlq_sat.engines.auto.market import NamedMarket
from hrlq_sat.engines.auto.tuning import AscentTuning
from hrlq_sat.engines.contract import Sensitivity, Task
from hrlq_sat.results.parts import QuotaChange
from hrlq_sat.support.clock import check_time


def effects_in(
    tree: SharedTree, task: Task, changes: Sequence[QuotaChange], tuning: AscentTuning
) -> Sensitivity | None:
    """None if some of the changes give the prices another meaning."""
    named = NamedMarket(task.instance, task.goal, keeps_all=True)
    if not tree.fits(named.market):
        return None
    terms = tree.terms(Pricer(named.market, tuning))
    owners = [*((h, None) for h in named.hospitals), *((None, g) for g in named.groups)]
    column = {owner: index for index, owner in enumerate(owners)}
    by_amount: dict[int, list[int]] = {}
    for index, change in enumerate(changes):
        by_amount.setdefault(change.new - change.old, []).append(index)
    effects = np.zeros((len(changes), len(terms)), np.int64)
    for rows in by_amount.values():
        check_time()
        alike = [changes[row] for row in rows]
        m = NamedMarket(mended(task.instance, alike), task.goal, keeps_all=True).market
        if not tree.fits(m):
            return None
        columns = [column[change.hospital, change.group] for change in alike]
        effects[rows] = (tree.terms(Pricer(m, tuning)) - terms)[:, columns].T
    return Sensitivity(terms.sum(axis=1) + named.base * SCALE, effects, SCALE)
