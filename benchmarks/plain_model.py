"""The problem as clauses and counts over 0-1 variables, for general solvers.

It shares nothing with the project's encodings. Variables count from 1, and a negative literal is a
negation.
"""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from hrlq_sat import audit
from hrlq_sat.model.features import Feature
from hrlq_sat.model.measures import ENVY

_CUT_DEPTH, _CUTS_PER_HOSPITAL = 4, 25
"""Cuts go this many lower quotas down a list. More of them cost more than they prune."""


class Count(NamedTuple):
    """Between `least` and `most` of the variables are true, each counted as often as it is listed.

    The least is waived when a literal of `unless` is true.
    """

    variables: list
    least: int
    most: int
    unless: tuple = ()


def shrunk(instance, goal):
    """The market cut to the seats that must be filled, where that keeps the least envy."""
    plain = goal.minimise == ENVY and not goal.caps and not goal.objective.counts_free_seats
    if not plain or not instance.features <= {Feature.TIES, Feature.CLOSURES}:
        return instance
    kept = {
        name: replace(h, upper=h.lower)
        for name, h in instance.hospitals.items()
        if h.lower and not h.may_close
    }
    residents = {
        resident: tuple(filter(None, (tuple(h for h in tie if h in kept) for tie in ranking)))
        for resident, ranking in instance.residents.items()
    }
    return replace(instance, residents=residents, hospitals=kept)


class PlainModel:
    """The matchings that meet a goal. What it minimises is `constant` plus the true `costs`."""

    def __init__(self, instance, goal):
        self.instance, self.objective = instance, goal.objective
        self.numbers, self.clauses, self.counts = {}, [], []
        self.at = {(r, h): self.variable("at", r, h) for r, h in instance.pairs()}
        self.complaints = {}
        self.cuts = []
        """Counts that the rest imply, for solvers that use the linear relaxation."""
        for resident in instance.residents:
            self._add_resident(resident)
        for hospital in instance.hospitals:
            self._add_quotas(hospital)
        for name, group in instance.groups.items():
            self.counts.append(Count(self._members(*instance.members_of[name]), *_quotas(group)))
        self._add_rules()
        if ENVY in (goal.minimise, *goal.caps):
            self._add_envy()
        for measure, cap in goal.caps.items():
            self._add_cap(measure, cap)
        self.costs, self.constant = self._terms(goal.minimise)

    def variable(self, *key):
        return self.numbers.setdefault(key, len(self.numbers) + 1)

    def matching(self, is_true):
        return {r: h for (r, h), variable in self.at.items() if is_true(variable)}

    def true_variables(self, matching):
        """A whole solution with this matching, for a solver to start from."""
        instance, report = self.instance, audit(self.instance, matching)
        true = {("at", r, matching.get(r)) for r in instance.residents}
        for h, members in report.members.items():
            worst = max((instance.hospital_levels[h][r] for r in members), default=-1)
            true |= {("reaches", h, level) for level in range(worst + 1)}
            quotas = instance.hospitals[h]
            if len(members) < quotas.upper and (members or not quotas.may_close):
                true.add(("vacant", h))
        loads = report.group_loads
        true |= {("roomy", g) for g, group in instance.groups.items() if loads[g] < group.upper}
        true |= {
            ("fits", r, g)
            for r, h in self.at
            for g in instance.groups_of[h]
            if ("roomy", g) in true or matching.get(r) in instance.groups[g].hospitals
        }
        blocking = self.objective.counts_free_seats
        true |= set(map(self._complaint, report.blocking_pairs if blocking else report.envy_pairs))
        return {self.numbers[key] for key in true if key in self.numbers}

    def _add_resident(self, resident):
        listed, unplaced = self.instance.resident_levels[resident], self._unplaced(resident)
        self.counts.append(Count([*(self.at[resident, h] for h in listed), unplaced], 1, 1))
        barred = [self.at[resident, h] for h in listed if not self.instance.allows(resident, h)]
        barred += [unplaced] * (resident in self.instance.required)
        self.clauses += [[-variable] for variable in barred]

    def _add_quotas(self, hospital):
        quotas, members = self.instance.hospitals[hospital], self._members(hospital)
        self.counts.append(Count(members, *_quotas(quotas), self._closed(hospital)))
        if quotas.may_close:
            self.clauses += [[-member, self._reaches(hospital, 0)] for member in members]

    def _add_rules(self):
        instance = self.instance
        for team in instance.together:
            for one, other in pairwise((*team, team[0])):
                for h in instance.resident_levels[one]:
                    along = [self.at[other, h]] if (other, h) in self.at else []
                    self.clauses.append([-self.at[one, h], *along])
        self.counts += [Count([self.at[pair] for pair in s], 0, 1) for s in instance.exclusive]
        for h, hospital in instance.hospitals.items():
            for kind, quota in hospital.types.items():
                listed = instance.hospital_levels[h]
                members = [self.at[r, h] for r in listed if r in instance.types[kind]]
                most = max(len(members), quota.lower) if quota.upper is None else quota.upper
                self.counts.append(Count(members, quota.lower, most, self._closed(h)))

    def _add_envy(self):
        for hospital, quotas in self.instance.hospitals.items():
            reaches = [self._reaches(hospital, level) for level in range(len(quotas.preferences))]
            self.clauses += [[-worse, better] for better, worse in pairwise(reaches)]
            for resident, level in self.instance.hospital_levels[hospital].items():
                self.clauses.append([-self.at[resident, hospital], reaches[level]])
                if level + 1 < len(reaches):
                    self._complain(resident, hospital, [reaches[level + 1]])
            self._add_cuts(hospital)
        if self.objective.counts_free_seats:
            self._add_free_seats()

    def _add_cuts(self, hospital):
        """A hospital that takes nobody below a level fills its lower quota from there upward."""
        quotas, top = self.instance.hospitals[hospital], []
        deepest = _CUT_DEPTH * (quotas.lower + 1) if quotas.lower else 0
        for level, tie in enumerate(quotas.preferences[:-1]):
            top += [self.at[resident, hospital] for resident in tie]
            unless = (self._reaches(hospital, level + 1), *self._closed(hospital))
            if len(top) < quotas.lower:
                self.clauses.append(list(unless))
            elif len(top) < deepest and level % (1 + deepest // _CUTS_PER_HOSPITAL) == 0:
                self.cuts.append(Count(list(top), quotas.lower, len(top), unless))

    def _add_free_seats(self):
        instance = self.instance
        for name, group in instance.groups.items():
            members = self._members(*instance.members_of[name])
            self._full_unless(members, group.upper, self.variable("roomy", name))
        for name, quotas in instance.hospitals.items():
            vacant = self.variable("vacant", name)
            self._full_unless(self._members(name), quotas.upper, vacant, *self._closed(name))
        for (resident, hospital), at in self.at.items():
            fits = {g: self.variable("fits", resident, g) for g in instance.groups_of[hospital]}
            for group, variable in fits.items():
                self.clauses += [[-self.variable("roomy", group), variable], [-at, variable]]
            self._complain(resident, hospital, [self.variable("vacant", hospital), *fits.values()])

    def _full_unless(self, members, upper, *unless):
        self.counts.append(Count(members, min(upper, len(members) + 1), len(members), unless))

    def _complain(self, resident, hospital, causes):
        key, own = self._complaint((resident, hospital)), self.instance.resident_levels[resident]
        self.complaints[key] = self.variable(*key)
        content = [self.at[resident, h] for h in own if own[h] <= own[hospital]]
        content += [self.at[pair] for pair in self.instance.excuses(resident, hospital)]
        self.clauses.append([*(-cause for cause in causes), self.complaints[key], *content])

    def _add_cap(self, measure, cap):
        terms, constant = self._terms(measure)
        if cap == constant:
            self.clauses += [[-variable] for variable in set(terms)]
        else:
            self.counts.append(Count(terms, 0, cap - constant))

    def _terms(self, measure):
        if measure == ENVY:
            return list(self.complaints.values()), 0
        terms, constant = [], 0
        for resident, listed in self.instance.resident_levels.items():
            row = measure.row(self.instance, resident)
            places = [*(self.at[resident, h] for h in listed), self._unplaced(resident)]
            least = min(row)
            constant += measure.base + least
            terms += [p for p, cost in zip(places, row, strict=True) for _ in range(cost - least)]
        return terms, constant

    def _complaint(self, pair):
        return ("complains", *pair[: 1 if self.objective.counts_residents else 2])

    def _members(self, *hospitals):
        return [self.at[r, h] for h in hospitals for r in self.instance.hospital_levels[h]]

    def _unplaced(self, resident):
        return self.variable("at", resident, None)

    def _reaches(self, hospital, level):
        """The hospital holds someone of that level or a worse one. At level 0: it is open."""
        return self.variable("reaches", hospital, level)

    def _closed(self, hospital):
        may_close = self.instance.hospitals[hospital].may_close
        return (-self._reaches(hospital, 0),) if may_close else ()


def _quotas(subject):
    return subject.lower, subject.upper
