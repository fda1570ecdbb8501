"""Which of a catalogue's sentences one resident is told. None names another resident or a mark."""

from collections.abc import Mapping
from functools import cache, partial
from typing import assert_never

from hrlq_sat.reports.catalogue import Catalogue
from hrlq_sat.reports.causes import Cause, full_groups, needy_group
from hrlq_sat.reports.closures import why_closed
from hrlq_sat.reports.rules import TypeLimit, Wish
from hrlq_sat.results.allocation import Allocation
from hrlq_sat.results.given import Basis
from hrlq_sat.results.timetable import Day

_Sentence = tuple[str, tuple[tuple[str, str | int], ...]]
"""Its name in the catalogue, and its values but for the hospitals that it is about."""


def _sentence(key: str, **values: str | int) -> _Sentence:
    return key, tuple(values.items())


class Composer:
    def __init__(self, allocation: Allocation, catalogue: Catalogue) -> None:
        self._allocation, self._instance = allocation, allocation.instance
        self._given, self._catalogue = allocation.given, catalogue
        self._closure = cache(partial(why_closed, allocation))
        origin, say = self._instance.origin, catalogue.say
        self._ending = [] if origin.lottery is None else [say("lottery", seed=str(origin.lottery))]
        self._ending += [say("tie-lottery", seed=str(seed)) for seed in origin.tie_seeds]
        if origin.teams:
            drawn = "teams-lottery" if origin.lottery is not None else "teams"
            self._ending.append(say("teams-mean" if origin.has_rankings else drawn))

    def letter(self, day: Day, causes: Mapping[str, Mapping[str, Cause]]) -> str:
        """For one person. `causes` has those of each of their residents."""
        texts = []
        for period, resident in day.items():
            texts += [self._catalogue.say("period", period=period)] if period else []
            texts += [self._opening(resident), *self._reasons(resident, causes[resident])]
        return " ".join(filter(None, [*texts, *self._ending]))

    def _reasons(self, resident: str, causes: Mapping[str, Cause]) -> list[str]:
        """One for each better choice. Choices with one reason share it."""
        about: dict[_Sentence, list[str]] = {}
        for hospital, cause in causes.items():
            for sentence in self._reason(resident, hospital, cause):
                about.setdefault(sentence, []).append(self._given.activity(hospital))
        return [
            self._catalogue.about(hospitals, key, **dict(values))
            for (key, values), hospitals in about.items()
        ]

    def _opening(self, resident: str) -> str:
        allocation, given, say = self._allocation, self._given, self._catalogue.say
        hospital, has_chosen = allocation.matching.get(resident), given.choices(resident)
        if hospital is None:
            return say("unplaced" if has_chosen else "unplaced-no-choices")
        place, whose = given.activity(hospital), "team-" if given.has_team_list(resident) else ""
        if given.is_last_resort(resident, hospital):
            key = f"{whose}last-resort" if has_chosen else "last-resort-no-choices"
            return say(key, place=place)
        if (rank := allocation.rank(resident)) is None or allocation.is_indifferent(resident):
            return say("placed", place=place)
        return say(f"{whose}placed-at-choice", place=place, rank=rank)

    def _reason(self, resident: str, hospital: str, cause: Cause) -> list[_Sentence]:
        allocation, instance, plain = self._allocation, self._instance, self._given.activity
        own = allocation.matching.get(resident, "")
        match cause:
            case (
                Cause.WITHDRAWN
                | Cause.UNRANKED
                | Cause.FORBIDDEN
                | Cause.REPEAT
                | Cause.TOGETHER
                | Cause.NO_ROOM_FOR_TEAM
                | Cause.OTHERS_FIRST
                | Cause.FREE_SEAT
            ):
                return [_sentence(cause)]
            case Cause.INELIGIBLE:
                kinds = self._catalogue.listed(
                    [*map(self._title, instance.origin.open_to[hospital])]
                )
                return [_sentence(cause, hospital=plain(hospital), types=kinds)]
            case Cause.PINNED:
                return [_sentence(cause, place=plain(instance.pinned[resident]))]
            case Cause.CLOSED:
                closure = self._closure(hospital)
                values = closure._replace(group=plain(closure.group))._asdict()
                # Its numbers are one hospital's, so no other may share the sentence.
                return [_sentence(values.pop("obstacle"), hospital=plain(hospital), **values)]
            case Cause.FULL:
                return [_sentence(self._full(resident, hospital))]
            case Cause.GROUP_FULL:
                group = full_groups(allocation, resident, hospital)[0]
                return [_sentence(cause, group=plain(group), limit=instance.groups[group].upper)]
            case Cause.TYPE_FULL:
                limit = self._of_a_type("limit", Wish(allocation, resident, hospital).full_type())
                return [*self._passed_over(resident, hospital), _sentence(cause, **limit)]
            case Cause.KEPT_FOR_TYPE:
                kept = self._of_a_type(
                    "minimum", Wish(allocation, resident, hospital).reserving_type()
                )
                return [*self._passed_over(resident, hospital), _sentence(cause, **kept)]
            case Cause.NEEDED_FOR_MINIMUM:
                needed = _sentence(cause, place=plain(own), minimum=instance.hospitals[own].lower)
                return [*self._passed_over(resident, hospital), needed]
            case Cause.NEEDED_FOR_GROUP_MINIMUM:
                group = needy_group(allocation, resident, hospital) or ""
                needed = _sentence(cause, group=plain(group), minimum=instance.groups[group].lower)
                return [*self._passed_over(resident, hospital), needed]
            case Cause.NEEDED_FOR_TYPE_MINIMUM:
                least = self._of_a_type(
                    "minimum", Wish(allocation, resident, hospital).needy_type()
                )
                needed = _sentence(cause, place=plain(own), **least)
                return [*self._passed_over(resident, hospital), needed]
            case Cause.PASSED_OVER:
                return self._passed_over(resident, hospital)
            case (
                Cause.ASSIGNED
                | Cause.TEAM_LIST
                | Cause.NOT_LISTED
                | Cause.GOT_BETTER
                | Cause.GOT_EQUAL
                | Cause.KEPT_APART
            ):
                raise ValueError(f"no letter gives {cause} as a reason")
            case _:
                assert_never(cause)

    def _title(self, kind: str) -> str:
        return self._instance.origin.type_titles.get(kind, kind)

    def _of_a_type(self, name: str, limit: TypeLimit | None) -> dict[str, str | int]:
        return {} if limit is None else {"type": self._title(limit.kind), name: limit.number}

    def _full(self, resident: str, hospital: str) -> str:
        if self._given.is_unranked(resident, hospital):
            return "full-unranked"
        if self._instance.origin.has_rankings:
            return "full"
        by_lottery = self._allocation.basis(resident, hospital) is Basis.LOTTERY
        return "full-lottery" if by_lottery else "full-equal"

    def _passed_over(self, resident: str, hospital: str) -> list[_Sentence]:
        if not self._allocation.count_envied(resident, hospital):
            return []
        match basis := self._allocation.basis(resident, hospital):
            case Basis.RANKING:
                return [_sentence("passed-over")]
            case Basis.LOTTERY:
                return [_sentence("passed-over-lottery")]
            case Basis.UNRANKED | Basis.NOTHING:
                return [_sentence("passed-over-unranked")]
            case _:
                assert_never(basis)
