"""Choose where to split a case, by pseudo-costs: what such splits have gained so far."""

from typing import NamedTuple

import numpy as np

from hrlq_sat.engines.auto.arrays import ENVY, NO_CAP, Floats, Market
from hrlq_sat.engines.auto.bound.workspace import Position
from hrlq_sat.engines.auto.tuning import TreeTuning

_CUTOFF, _CLOSURE, _FULLNESS, _TEAM, _RESIDENT, _GROUP = _KINDS = range(6)
_EPSILON = 1e-3


class Split(NamedTuple):
    """The hospital's cutoff is at most this on side 0, and beyond it on side 1.

    With rules the residents are numbered after the hospitals, and a position stands for a cutoff.
    """

    hospital: int
    cutoff: int
    kind: int
    distances: tuple[float, float]
    """How far each side moves the hospital from its averaged choices."""
    score: float
    """Of what the sides are expected to gain."""
    is_doubtful: bool
    """Whether too few such splits have been seen for that to be trusted."""


class Brancher:
    """Closing a hospital, or filling one, is a switch: it has pseudo-costs of its own."""

    def __init__(self, m: Market, tuning: TreeTuning) -> None:
        self._first, self._tuning = m.first_cutoff, tuning
        self._hospital = h = np.repeat(np.arange(m.hospitals), np.diff(m.first_cutoff))
        self._cutoff = np.arange(len(h)) - m.first_cutoff[h]
        self._kind = np.full(len(h), _CUTOFF)
        self._kind[(self._cutoff == m.levels[h]) & (m.seats_block[h] == 1)] = _FULLNESS
        self._kind[(self._cutoff == 0) & (m.may_close[h] == 1)] = _CLOSURE
        self._is_switch = self._kind != _CUTOFF
        self._bias = np.where(self._kind == _CLOSURE, tuning.closure_priority, 1.0)
        # Without envy only closures matter, and the bound is too flat for probes to rank them.
        self._counts_envy = m.minimise == ENVY or m.caps[ENVY] != NO_CAP
        if not self._counts_envy:
            self._bias[self._kind != _CLOSURE] = _EPSILON
        self._tie_size = np.diff(m.list_end, append=m.list_end[-1:])
        self._market = m
        if m.has_rules:
            self._add_places(m)
        if m.any_guarded:
            self._add_vacancies(m)
        self._seen = np.zeros((len(_KINDS), len(self._first) - 1))
        self._gain = np.zeros((2, *self._seen.shape))
        self._distance = np.zeros_like(self._gain)
        self._all_gains, self._lessons = 1.0, 1

    def _add_places(self, m: Market) -> None:
        """Rules can leave a gap when every cutoff is fixed. A team is split by its first member."""
        t, first = self._tuning, m.first_pair + np.arange(m.residents + 1)
        resident = np.repeat(np.arange(m.residents), np.diff(first))
        in_team = np.bincount(m.rules.leader, minlength=m.residents)[resident] > 1
        leads = m.rules.leader[resident] == resident
        self._first = np.append(self._first, self._first[-1] + first[1:])
        self._hospital = np.append(self._hospital, m.hospitals + resident)
        self._cutoff = np.append(self._cutoff, np.arange(len(resident)) - first[resident])
        self._kind = np.append(self._kind, np.where(in_team, _TEAM, _RESIDENT))
        self._bias = np.append(self._bias, np.where(in_team, 1, t.resident_priority) * leads)

    def _add_vacancies(self, m: Market) -> None:
        sizes, entries = [m.hospitals, m.groups], np.arange(m.hospitals + m.groups)
        self._first = np.append(self._first, self._first[-1] + 1 + entries)
        self._hospital = np.append(self._hospital, m.first_vacancy + entries)
        self._cutoff = np.append(self._cutoff, np.zeros_like(entries))
        self._kind = np.append(self._kind, np.repeat([_FULLNESS, _GROUP], sizes))
        self._bias = np.append(self._bias, np.ones(len(entries)))

    @property
    def usual_gain(self) -> float:
        return self._all_gains / self._lessons

    def expect(self, gain: float) -> None:
        """A first guess at what a split gains."""
        self._all_gains = gain

    def score(self, gains: Floats) -> Floats:
        """From the gains of the two sides, of which the lesser counts for more."""
        low, high = np.minimum(*gains), np.maximum(*gains)
        return np.asarray(high * (low / high) ** self._tuning.lesser_gain_weight)

    def learn(self, split: Split, side: int, gain: float) -> None:
        self._all_gains, self._lessons = self._all_gains + gain, self._lessons + 1
        if self._tuning.pseudo_costs:
            self._gain[side, split.kind, split.hospital] += gain
            self._distance[side, split.kind, split.hospital] += split.distances[side]
            self._seen[split.kind, split.hospital] += side

    def candidates(self, position: Position, gap: float) -> list[Split]:
        """The likeliest splits, best first: more for a wider gap, and none once all is fixed."""
        hospital, t, window = self._hospital, self._tuning, position.window
        splittable = (window.low[hospital] <= self._cutoff) & (self._cutoff < window.high[hospital])
        splittable &= self._bias > 0
        if not splittable.any():
            return []
        distances = self._distances(position.shares(self._market))
        if self._market.has_rules:
            shares = position.place_shares(self._market)
            distances = np.hstack((distances, np.stack([1 - shares, shares]) + _EPSILON))
        if self._market.any_guarded:
            distances = np.hstack((distances, position.vacancy_distances(self._market) + _EPSILON))
        gain, distance = self._gain, self._distance
        average = (gain.sum(axis=(0, 2)) + _EPSILON) / (distance.sum(axis=(0, 2)) + _EPSILON)
        guess = t.prior_distance * average[:, np.newaxis]
        rate = ((gain + guess) / (distance + t.prior_distance))[:, self._kind, hospital]
        expected = self.score(distances * rate + _EPSILON)
        score = expected * self._bias * splittable
        if self._market.any_guarded:
            groups = slice(-self._market.groups, None)
            score[groups] *= np.maximum(distances[:, groups].min(axis=0), 1) ** t.group_power
        best = int(np.argmax(score))
        levels = gap / min(expected[best], self.usual_gain)
        how_many = int(min(t.most_probes, t.probes_per_level * (levels - t.unprobed_levels)))
        slots = [best]
        if how_many > 1 and self._counts_envy:
            tops = np.maximum.reduceat(score, self._first[:-1])
            for h in np.argsort(-tops, kind="stable")[1:how_many]:
                if tops[h] > t.probe_share * score[best]:
                    start, end = self._first[h : h + 2]
                    slots.append(int(start + np.argmax(score[start:end])))
        return [self._split(slot, distances, expected[slot]) for slot in slots]

    def _split(self, slot: int, distances: Floats, score: float) -> Split:
        h, kind = int(self._hospital[slot]), int(self._kind[slot])
        is_doubtful = bool(self._seen[kind, h] < self._tuning.reliable_after)
        down, up = distances[:, slot].tolist()
        return Split(h, int(self._cutoff[slot]), kind, (down, up), float(score), is_doubtful)

    def _distances(self, shares: Floats) -> Floats:
        """For each side, the share of the choices that it rules out, weighed by their distance."""
        hospital = self._hospital[: len(shares)]
        start, end = self._first[hospital], self._first[hospital + 1]
        closed = np.where(self._kind[start] == _CLOSURE, shares[start], 0)
        ruled_out = np.stack([1 - shares, shares - closed])
        running = np.zeros((2, len(shares) + 1))
        np.cumsum(ruled_out * self._tie_size, axis=1, out=running[:, 1:])
        above, below = running[0, end] - running[0, :-1], running[1, 1:] - running[1, start]
        residents_passed = np.maximum(np.stack([above, below]), 0)
        moved = residents_passed**self._tuning.length_power * np.sqrt(np.maximum(ruled_out, 0))
        return np.where(self._is_switch, np.stack([1 - shares, shares]), moved) + _EPSILON
