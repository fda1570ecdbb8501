"""Place more residents at no cost in envy: the search alone, on a small budget of steps."""

from contextlib import suppress
from functools import partial

from hrlq_sat.engines.auto.arrays import NOTHING
from hrlq_sat.engines.auto.improvers import improver_for
from hrlq_sat.engines.auto.lanes import Lanes
from hrlq_sat.engines.auto.market import NamedMarket
from hrlq_sat.engines.auto.tuning import Tuning
from hrlq_sat.engines.contract import Task
from hrlq_sat.model.audit import audit
from hrlq_sat.model.instance import Matching


def place_more(task: Task, start: Matching, fewest_unplaced: int, tuning: Tuning) -> Matching:
    """A matching that places at least as many as `start`, within the caps."""
    named = NamedMarket(task.instance, task.goal, task.memory.get("market"))
    m, t = named.market, tuning.filling
    improver = improver_for(named, tuning._replace(penalty=t.penalty, moves=t.moves), task.seed)
    improver.begin([named.places(start)], 0)
    work = min(t.most_work, t.work_per_pair * len(m.resident))
    freedom = m.may_close.sum() / m.hospitals + (m.opens == NOTHING).mean()
    work += int(t.extra_work * work * freedom)
    unplaced = before = m.residents - len(start)
    with suppress(TimeoutError), Lanes(1, task.deadline, improver.stop) as lanes:
        for _ in range(t.most_rounds):
            lanes.run([partial(improver.improve, fewest_unplaced, work)])
            gain = unplaced - improver.best.best_value
            if gain <= t.worthwhile_share * m.residents:
                break
            unplaced -= gain
    best = improver.best.take_best()
    if best is None or best[1] >= before:
        return start
    fuller = named.matching(best[0])
    return (
        fuller if named.search_is_exact or audit(task.instance, fuller).meets(task.goal) else start
    )
