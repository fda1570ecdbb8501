"""Lower bounds that hold for whole families of combinations, from prices and from flows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hrlq_sat.engines.advice.changes import Changes, Combination
from hrlq_sat.engines.contract import Sensitivity
from hrlq_sat.model.instance import Instance
from hrlq_sat.support.clock import check_time


class Bound:
    """A sensitivity, with the most that the changes still to be chosen can take off each case."""

    def __init__(self, sensitivity: Sensitivity, changes: Changes) -> None:
        self._bounds, self._effects, self._scale = sensitivity
        self._changes = changes
        self.promise: list[float] = (self._effects.mean(axis=1) / self._scale).tolist()
        """For each change, its mean effect. That is no bound, but says what to try first."""
        # A knapsack: by the first change that is allowed, and then by the seats that are left.
        best = np.zeros((changes.most_seats + 1, len(self._bounds)), np.int64)
        self._best_from: dict[int, NDArray[np.int64]] = {len(changes.all): best}
        for number in reversed(range(len(changes.all))):
            seats, end = changes.seats[number], changes.next_owner[number]
            if number + 1 == end:
                check_time()
                best = best.copy()
            taken = self._best_from[end][:-seats] + self._effects[number]
            np.minimum(best[seats:], taken, out=best[seats:])
            self._best_from[number] = best

    def least(self, chosen: Combination, seats_left: int = 0) -> int:
        """After `chosen`, and any changes for later owners with at most so many seats."""
        bounds = self._bounds + self._best_from[self._changes.first_after(chosen)][seats_left]
        for number in chosen:
            bounds += self._effects[number]
        return -(-int(bounds.min()) // self._scale)


def cut_bound(
    instance: Instance, evidence: dict[str, Any], value: int, changes: Changes, made: Combination
) -> Bound:
    """From a flow's cut, which shows `value` residents too few once the changes are `made`.

    Each seat of a quota that the cut counts takes one off, and no other quota takes any.
    """
    counted = _counted_quotas(instance, evidence)
    is_counted = [(c.quota, c.hospital, c.group) in counted for c in changes.all]
    effects = -np.array(changes.seats, np.int64) * np.array(is_counted, np.int64)
    unchanged = value - sum(effects[number] for number in made)
    return Bound(Sensitivity(np.array([unchanged]), effects[:, np.newaxis]), changes)


def _counted_quotas(
    instance: Instance, evidence: dict[str, Any]
) -> set[tuple[str, str | None, str | None]]:
    match evidence["kind"]:
        case "counting":
            sides = {quota: evidence[quota] for quota in ("lower", "upper")}
        case "lower-quotas":
            sides = {"lower": evidence}
        case "cover":
            sides = {"upper": evidence}
        case "must-place":
            pairs = ((r, h) for r in evidence["residents"] for h in instance.resident_levels[r])
            sides = {"upper": {"hospitals": [h for r, h in pairs if instance.allows(r, h)]}}
        case kind:
            raise AssertionError(f"no flow gives evidence of the kind {kind}")
    counted: set[tuple[str, str | None, str | None]] = set()
    for quota, side in sides.items():
        counted |= {(quota, None, name) for name in side.get("groups", ())}
        counted |= {
            (quota, name, None)
            for name in side["hospitals"]
            if quota == "upper" or not instance.hospitals[name].may_close
        }
    return counted
