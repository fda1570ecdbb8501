"""Why did this resident not get that hospital, and what would it cost?"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict, dataclass, field, replace
from difflib import get_close_matches
from typing import Any

from hrlq_sat.engines.api import solve
from hrlq_sat.engines.options import DEFAULT_THREADS, Engine, EngineName, parse_threads
from hrlq_sat.model.audit import Audit
from hrlq_sat.model.instance import Instance, Matching, require_instance
from hrlq_sat.model.objectives import Objective, ObjectiveName
from hrlq_sat.model.periods import Parts
from hrlq_sat.model.question import Place, parse_place
from hrlq_sat.reports.budget import Budget
from hrlq_sat.reports.causes import Cause, find_cause, require_known_rules
from hrlq_sat.reports.chains import ChainFinder
from hrlq_sat.reports.telling import Teller
from hrlq_sat.results.allocation import Allocation, checked_allocation
from hrlq_sat.results.asking import amount, scope
from hrlq_sat.results.notebook import fragment
from hrlq_sat.results.provenance import lottery_sentences, team_sentences
from hrlq_sat.results.result import Reason, Result, Status, Stop
from hrlq_sat.results.timetable import Day, counting
from hrlq_sat.results.wording import cause_of, stop_sentences, violations
from hrlq_sat.results.words import DEFAULT_WORDS, Words, WordsOption, parse_words, some_of
from hrlq_sat.support.errors import InputError, parse_choice

EXPLANATION_FORMAT_VERSION = 1
DEFAULT_TIME_LIMIT = 30.0

_WHATEVER_THE_FLOOR = ("lower-quotas", "must-place")
"""The kinds of reason that placing fewer would not mend."""


@dataclass(frozen=True)
class PlaceCost:
    """The least envy with the resident pinned to the hospital, and everyone else free to move."""

    status: Status
    place: Place
    """How many had to be placed."""
    value: int | None
    lower_bound: int | None
    change: int | None
    """`value`, less the explained matching's own."""
    placed: int | None
    text: str
    matching: Matching | None = field(repr=False)


@dataclass(frozen=True)
class HospitalFinding:
    """Why the resident is not at one hospital."""

    hospital: str
    cause: Cause
    text: str
    cost: PlaceCost | None = None
    """None if the resident is there or may not be, or if no search was made."""


@dataclass(frozen=True)
class PeriodPlace:
    """Where a person is in one period."""

    assigned: str | None
    rank: int | None


@dataclass(frozen=True, repr=False)
class Explanation:
    """Where one resident is, and why it is not somewhere else."""

    resident: str
    assigned: str | None
    rank: int | None
    objective: Objective
    value: int
    """The objective's count in the explained matching."""
    violations: list[str]
    hospitals: tuple[HospitalFinding, ...]
    stopped: Stop | None = None
    """Set when some cost is not proved, or a chain of moves was not looked for."""
    words: Words = DEFAULT_WORDS
    notes: tuple[str, ...] = ()
    """What reading did that bears on this resident, and any lottery."""
    periods: Mapping[str, PeriodPlace] = field(default_factory=dict)
    """For a person with several periods, in place of `assigned` and `rank`."""

    def headline(self) -> str:
        places = self.periods.values() or [PeriodPlace(self.assigned, self.rank)]
        told = [
            f"at {p.assigned}{'' if p.rank is None else f', choice {p.rank}'}"
            if p.assigned is not None
            else f"not placed{period and f' in {period}'}"
            for period, p in zip(self.periods or [""], places, strict=True)
        ]
        return f"{self.resident} is {'; '.join(told)}"

    def sentences(self) -> list[str]:
        sentences = [self.words.say(f"The matching has {amount(self.value, self.objective)}.")]
        if self.violations:
            sentences.append(f"It is not feasible: {some_of(self.violations, 3)}.")
        if not self.hospitals:
            hospital = self.words.hospital.one
            sentences.append(f"There is no {hospital} that {self.resident} would rather have.")
        return [*sentences, *self.notes, *stop_sentences(self.stopped)]

    def to_dict(self) -> dict[str, Any]:
        parts = {name: value for name, value in vars(self).items() if name != "words"}
        parts["hospitals"] = [*map(asdict, self.hospitals)]
        if periods := parts.pop("periods"):
            parts["periods"] = {period: asdict(place) for period, place in periods.items()}
        return {"format": EXPLANATION_FORMAT_VERSION} | parts

    def __repr__(self) -> str:
        causes = some_of([f"{finding.hospital} {finding.cause}" for finding in self.hospitals], 3)
        return f"<Explanation. {self.headline()}{causes and '; '}{causes}>"

    def _repr_html_(self) -> str:
        findings = [f"{f.text} {f.cost.text}" if f.cost else f.text for f in self.hospitals]
        return fragment(self.headline(), self.sentences() + findings)


def explain(
    instance: Instance,
    matching: Mapping[str, str | None],
    resident: str,
    hospital: str | None = None,
    *,
    objective: Objective | ObjectiveName = Objective.ENVY_PAIRS,
    engine: Engine | EngineName = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    place: Place | None = None,
    cost: bool = True,
    words: WordsOption = None,
    progress: Callable[[str], None] | None = None,
    threads: int = DEFAULT_THREADS,
) -> Explanation:
    """Say why a resident is not at a hospital, and what giving it that place would cost.

    The text is for the coordinator, and names other residents; `explain_all` writes to each one.

    Args:
        instance: The market.
        matching: Any matching of it.
        resident: Who is asking. With periods: a person, or one period's `"Ana / am"`.
        hospital: By default, each one that the resident prefers to its own.
        objective: What the cost counts.
        engine: How to search for it.
        time_limit: Seconds, for all the searches together.
        seed: Makes them repeatable.
        place: How many they must place. By default, as many as `matching`, or as they can.
        cost: Whether to search for the least envy of a matching that has the pair.
        words: What to call a resident, a hospital and a group, such as `"student,project"`.
        progress: Called with each hospital's name before its search.
        threads: How many each search of the default engine uses.

    Returns:
        The resident's place, and a cause, a text and a cost for each hospital.

    Raises:
        InputError: A name is not in the instance, or an argument is wrong.
    """
    require_instance(instance)
    require_known_rules(instance)
    chosen, budget = parse_words(words), Budget(time_limit, instance.pair_count)
    origin, counted = instance.origin, counting(chosen, instance.origin)
    day = _named(resident, instance.residents, origin.resident_parts, chosen.resident.one)
    objective = parse_choice(Objective, objective, "objective")
    threads = parse_threads(threads)
    engine, allocation = (
        parse_choice(Engine, engine, "engine"),
        checked_allocation(instance, matching),
    )
    report, places = allocation.audit, allocation.matching
    floor = report.placed if place is None else parse_place(place)
    asked = _asked(allocation, day, hospital, chosen)
    stopped = None
    try:
        chains = ChainFinder(allocation, budget.deadline_with_grace) if report.feasible else None
        findings = _findings(allocation, asked, chosen, chains)
    except TimeoutError:
        findings, stopped = _findings(allocation, asked, chosen, None), Stop.TIME_LIMIT

    def search(name: str, searches_left: int) -> Result:
        pinned = replace(instance, pinned={**instance.pinned, asked[name]: name})
        team = instance.team_of.get(asked[name], [asked[name]])
        moved = checked_allocation(pinned, {**places, **dict.fromkeys(team, name)})
        with budget.search(searches_left) as seconds:
            result = solve(pinned, objective, engine, seconds, seed, place=floor, threads=threads)
        if place is None and _blames_the_floor(result.reason) and budget.allows_a_search:
            with budget.search(searches_left) as seconds:
                result = solve(
                    pinned, objective, engine, seconds, seed, place="max", threads=threads
                )
        return _no_worse_than_moving(result, moved)

    priced = [f for f in findings if cost and _can_be_priced(instance, asked[f.hospital], f)]
    costs: dict[str, PlaceCost] = {}
    for finding in priced:
        if stopped is Stop.INTERRUPTED:
            break
        if (costs and not budget.left) or not budget.allows_a_search:
            stopped = Stop.TIME_LIMIT
            break
        if progress is not None:
            progress(finding.hospital)
        result = search(finding.hospital, len(priced) - len(costs))
        pair = f"{resident} at {finding.hospital}"
        costs[finding.hospital] = _cost(result, report, pair, counted)
        stopped = result.stopped or stopped
    is_person = resident not in instance.residents
    by_period = {p: PeriodPlace(places.get(r), allocation.rank(r)) for p, r in day.items()}
    remarks = (remark for own in day.values() for remark in _remarks(allocation, own))
    return Explanation(
        resident,
        None if is_person else places.get(resident),
        None if is_person else allocation.rank(resident),
        objective,
        report.value(objective),
        violations(allocation, chosen),
        tuple(replace(finding, cost=costs.get(finding.hospital)) for finding in findings),
        stopped,
        counted,
        (*dict.fromkeys(remarks), *lottery_sentences(origin), *team_sentences(origin)),
        by_period if is_person else {},
    )


def _named(name: object, names: Collection[str], parts: Parts, kind: str) -> Day:
    """What a name stands for, by period: a person or an activity, or else just itself."""
    if not isinstance(name, str):
        raise InputError(f"the {kind}'s name must be a string; got {name!r}")
    if name in names:
        return {parts.period(name): name}
    wholes = parts.by_whole(names)
    if name not in wholes:
        close = get_close_matches(name, [*wholes, *(names if parts.periods else ())], n=1)
        remedy = f"did you mean {close[0]!r}?" if close else "check the spelling"
        raise InputError(f"the instance has no {kind} {name!r}; {remedy}")
    return wholes[name]


def _asked(allocation: Allocation, day: Day, hospital: str | None, words: Words) -> dict[str, str]:
    """Each hospital to explain, with the resident who might have had it."""
    instance, origin = allocation.instance, allocation.instance.origin
    if hospital is None:
        # Someone with no place would rather have a last resort too.
        return {
            wanted: r
            for r in day.values()
            for wanted in (
                *allocation.wishes(r),
                *(() if r in allocation.matching else instance.resident_levels[r]),
            )
        }
    known = dict.fromkeys([*instance.hospitals, *origin.withdrawn_hospitals])
    named = _named(hospital, known, origin.hospital_parts, words.hospital.one)
    if named.keys().isdisjoint(day):
        raise InputError(f"{hospital!r} is in another period; name one period, or none")
    return {name: day[period] for period, name in named.items() if period in day}


def _remarks(allocation: Allocation, resident: str) -> list[str]:
    given, place = allocation.given, allocation.matching.get(resident)
    person = allocation.instance.origin.resident_parts.whole
    remarks = [] if given.choices(resident) else [f"{resident} gave no choices."]
    if mates := [person(r) for r in allocation.instance.team_of.get(resident, ()) if r != resident]:
        remarks.append(f"{person(resident)} is in a team with {some_of(mates)}.")
    if given.has_team_list(resident):
        remarks.append(f"The choices here are the team's, and not {person(resident)}'s own.")
    if given.is_last_resort(resident, place):
        who = "the team" if given.has_team_list(resident) else person(resident)
        remarks.append(f"{place} is a last resort, which {who} did not choose.")
    return remarks


def _findings(
    allocation: Allocation, asked: Mapping[str, str], words: Words, chains: ChainFinder | None
) -> list[HospitalFinding]:
    causes = {h: find_cause(allocation, resident, h) for h, resident in asked.items()}
    return [
        HospitalFinding(h, cause, Teller(allocation, asked[h], words).tell(cause, h, chains))
        for h, cause in causes.items()
    ]


def _blames_the_floor(reason: Reason | None) -> bool:
    return reason is not None and reason.kind not in _WHATEVER_THE_FLOOR


def _can_be_priced(instance: Instance, resident: str, finding: HospitalFinding) -> bool:
    is_open = finding.hospital in instance.resident_levels[resident]
    is_open = is_open and instance.allows(resident, finding.hospital)
    return is_open and finding.cause not in (Cause.ASSIGNED, Cause.REPEAT)


def _no_worse_than_moving(result: Result, simply_moved: Allocation) -> Result:
    """A search that was cut short may not have caught up with simply moving the resident."""
    if result.status in (Status.OPTIMAL, Status.INFEASIBLE):
        return result
    report, moved = simply_moved.audit, simply_moved.matching
    value = report.value(result.objective)
    floor = (result.placeable or 0) if result.place == "max" else result.question.floor
    if not report.feasible or report.placed < floor:
        return result
    if result.value is not None and result.value <= value:
        return result
    if value == result.lower_bound:
        return replace(result, matching=moved, value=value, status=Status.OPTIMAL, stopped=None)
    return replace(result, matching=moved, value=value, status=Status.FEASIBLE)


def _cost(result: Result, now: Audit, pair: str, words: Words) -> PlaceCost:
    change = None if result.value is None else result.value - now.value(result.objective)
    allowed = scope(result.place)
    if result.reason is not None:
        allowed = allowed if _blames_the_floor(result.reason) and result.place != "max" else ""
        text = f"No feasible matching{allowed} has {pair}: {cause_of(result.reason, words)}."
    elif result.value is None or change is None:
        text = f"No matching{allowed} with {pair} was found in time."
    else:
        difference = f"{abs(change):,} {'more' if change > 0 else 'fewer'} than now"
        best = "best" if result.status is Status.OPTIMAL else "best found"
        text = (
            f"With {pair}, the {best} matching{allowed} has "
            f"{words.say(amount(result.value, result.objective))}, "
            f"{difference if change else 'as now'}"
        )
        if result.placed != now.placed:
            text += f", and places {words.resident.count(result.placed or 0)}"
        text += "." if result.status is Status.OPTIMAL else f" (lower bound {result.lower_bound})."
    return PlaceCost(
        result.status,
        result.place,
        result.value,
        result.lower_bound,
        change,
        result.placed,
        text,
        None if result.matching is None else dict(result.matching),
    )
