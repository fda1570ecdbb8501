"""One self-contained HTML page that a committee can read, print and sign."""

from base64 import b64encode
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date
from hashlib import sha256
from importlib.resources import files
from typing import Any, assert_never

from hrlq_sat.certificates.canonical import instance_sha256
from hrlq_sat.formats.matching_files import MatchingSource, as_allocation
from hrlq_sat.model.instance import Instance
from hrlq_sat.model.objectives import Objective
from hrlq_sat.model.question import Question
from hrlq_sat.reports.common_ranking import group_cases
from hrlq_sat.results import asking, wording
from hrlq_sat.results.allocation import CLOSED, Allocation
from hrlq_sat.results.listing import Listing
from hrlq_sat.results.notebook import html_row
from hrlq_sat.results.provenance import LAST_RESORT
from hrlq_sat.results.result import Reason, Result, Status
from hrlq_sat.results.timetable import counting
from hrlq_sat.results.words import Words, WordsOption, capital, count, joined, parse_words
from hrlq_sat.support.files import PathLike, write_atomically
from hrlq_sat.support.version import __version__

DEFAULT_TITLE = "Allocation report"

_RANKS_SHOWN = 10
_ENVY_ROWS_SHOWN = 2_000
_VERIFY, _CHECK = "hrlq-sat verify INSTANCE CERTIFICATE", "hrlq-sat check INSTANCE MATCHING"


def write_report(
    result: MatchingSource,
    path: PathLike,
    *,
    title: str | None = DEFAULT_TITLE,
    words: WordsOption = None,
    instance: Instance | None = None,
    commands: Sequence[str] = (),
) -> None:
    """Write the question, the verdict, a summary and the rosters, as a page that needs no network.

    Args:
        result: What `solve` returned, or any matching, for which the page claims no optimality.
        path: The HTML file. It is replaced whole or not at all.
        title: The page's heading.
        words: What to call a resident, a hospital and a group, such as `"student,project"`.
        instance: The market, where `result` is a bare mapping.
        commands: The commands that verify the page. By default it shows them with placeholders.

    Raises:
        InputError: A matching does not fit its instance or has none, or `path` cannot be written.
    """
    chosen = parse_words(words)
    if isinstance(result, Result):
        parts = _about_a_result(result, chosen)
    else:
        parts = _about_a_matching(as_allocation(result, instance), chosen)
    parts["commands"] = [commands] if isinstance(commands, str) else commands or parts["commands"]
    page = _render(title=title or DEFAULT_TITLE, words=chosen, **parts)
    write_atomically(path, page.encode(errors="replace"))


def _render(instance: Instance, words: Words, **parts: Any) -> str:
    from jinja2 import Environment, StrictUndefined

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"number": "{:,}".format, "say": words.say, "capital": capital}
    environment.filters["escaped_rows"] = lambda table: "\n".join(map(html_row, table.rows))
    script = _asset("search.js")
    return environment.from_string(_asset("page.html")).render(
        style=_asset("page.css"),
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        version=__version__,
        today=date.today().isoformat(),
        instance=instance,
        instance_hash=instance_sha256(instance),
        rules=rules_in_words(instance, words),
        size=size_in_words(instance, words),
        person=instance.origin.resident_parts.whole,
        words=words,
        **parts,
    )


def _asset(name: str) -> str:
    return (files("hrlq_sat.reports") / "assets" / name).read_text(encoding="utf-8")


def question_in_words(question: Question, words: Words) -> str:
    allowed = asking.scope("any" if question.place == "max" else question.place, question.max_moves)
    aims = ", and then ".join(asking.aims(question))
    return counting(words, question.instance.origin).say(
        f"Find a feasible allocation{allowed}, with {aims}."
    )


def _about_a_result(result: Result, words: Words) -> dict[str, Any]:
    return {
        "result": result,
        "instance": result.instance,
        "objective": result.objective,
        "tone": tone(result),
        "verdict": verdict_of(result, words),
        "sentences": [result.headline(words) + ".", *result.sentences(words)],
        "question": question_in_words(result.question, words),
        "mend": result.reason and _mend_table(result.reason, words),
        "summary": result.allocation and summary(result.allocation, result.objective, words),
        "commands": [_CHECK] if result.certificate is None else [_VERIFY, _CHECK],
    }


def _about_a_matching(allocation: Allocation, words: Words) -> dict[str, Any]:
    feasible = allocation.audit.feasible
    state = "meets every quota" if feasible else "is not feasible"
    verdict = f"This allocation {state}. It was checked as given, and compared with no other."
    return {
        "result": None,
        "instance": allocation.instance,
        "objective": Objective.ENVY_PAIRS,
        "tone": "checked" if feasible else "bad",
        "verdict": " ".join([verdict, *_who_has_no_place(allocation, words)]),
        "sentences": wording.audit_sentences(allocation, words),
        "question": "Is this allocation feasible, and who envies whom in it?",
        "mend": None,
        "summary": summary(allocation, Objective.ENVY_PAIRS, words),
        "commands": [_CHECK],
    }


def tone(result: Result) -> str:
    """Green only when nothing is left for the committee to ask about."""
    if result.status is Status.INFEASIBLE:
        return "bad"
    is_whole = result.placed == len(result.instance.residents)
    return "good" if result.status is Status.OPTIMAL and is_whole else "open"


def _who_has_no_place(allocation: Allocation | None, words: Words) -> list[str]:
    if allocation is None or not (unplaced := allocation.audit.unplaced):
        return []
    unit = counting(words, allocation.instance.origin).resident
    return [f"It leaves {unit.count(unplaced)} unplaced."]


def verdict_of(result: Result, words: Words) -> str:
    match result.status:
        case Status.OPTIMAL:
            claim = "and is proved best by the chosen criteria"
        case Status.FEASIBLE:
            claim = "but is not proved to be the best"
        case Status.INFEASIBLE:
            return "No allocation can meet the requirements."
        case Status.UNKNOWN:
            return "No allocation was found, and none was ruled out."
        case _:
            assert_never(result.status)
    # A committee should not read "best" as "places the most".
    proved = wording.Proved(result, result.question, result.stages, result.placeable)
    caveats = [*_who_has_no_place(result.allocation, words), *proved.room_for_more()]
    return " ".join([f"This allocation meets every quota, {claim}.", *caveats])


def size_in_words(instance: Instance, words: Words) -> str:
    origin = instance.origin
    people = len({*map(origin.resident_parts.whole, instance.residents)})
    activities = len({*map(origin.hospital_parts.whole, instance.hospitals)})
    periods = [count(len(origin.periods), "period")] if origin.periods else []
    return ", ".join([words.resident.count(people), words.hospital.count(activities), *periods])


def rules_in_words(instance: Instance, words: Words) -> str:
    """A rule that holds in every period is counted once."""
    origin = instance.origin
    person, activity = origin.resident_parts.whole, origin.hospital_parts.whole

    def hospitals(names: Iterable[str]) -> int:
        return len(set(map(activity, names)))

    def distinct(sets: Iterable[Iterable[str]]) -> int:
        return len({frozenset(map(person, residents)) for residents in sets})

    closable = hospitals(name for name, h in instance.hospitals.items() if h.may_close)
    typed = hospitals(name for name, h in instance.hospitals.items() if h.types)
    bans = len({(person(r), activity(h)) for r, h in instance.forbidden})
    required = len(set(map(person, instance.must_place)))
    restricted, apart = hospitals(origin.open_to), distinct(origin.apart)
    is_once = origin.periods and not origin.allows_repeats
    is_explained = is_once or origin.apart
    rules = {
        f"quotas on {words.group.count(hospitals(instance.groups))}": instance.groups,
        f"quotas by type at {words.hospital.count(typed)}": typed,
        f"{words.hospital.count(restricted)} open to some types only": restricted,
        f"{words.hospital.count(closable)} that may close": closable,
        count(len(instance.pinned), "pinned pair"): instance.pinned,
        count(bans, "forbidden pair"): bans,
        f"{words.resident.count(required)} who must be placed": required,
        f"{count(distinct(instance.together), 'team')} kept together": instance.together,
        f"{count(apart, 'pair')} of {words.resident.many} kept apart": apart,
        f"no {words.hospital.one} twice for one {words.resident.one}": is_once,
        count(len(instance.exclusive), "exclusive set"): instance.exclusive and not is_explained,
    }
    return joined([rule for rule, applies in rules.items() if applies])


def _mend_table(reason: Reason, words: Words) -> Listing:
    rows = [
        (c.hospital or f"the {words.group.one} {c.group}", c.label, c.old, c.new)
        for c in reason.mend
    ]
    return Listing("Quotas", [words.hospital.one, "quota", "now", "needed"], rows)


def summary(allocation: Allocation, objective: Objective, words: Words) -> dict[str, Any]:
    instance, hospitals = allocation.instance, allocation.hospitals(words)
    ranks = {resident: allocation.rank(resident) for resident in allocation.matching}
    given, label = allocation.given, allocation.label
    unlisted = {
        resident: LAST_RESORT if given.is_last_resort(resident, place) else "not listed"
        for resident, place in allocation.matching.items()
        if ranks[resident] is None
    }
    # One hospital with no real maximum must not flatten every other bar.
    reach = (min(h.upper, len(instance.hospital_levels[n])) for n, h in instance.hospitals.items())
    closed = [str(row[0]) for row in hospitals.rows if row[-1] == CLOSED]
    return {
        "placed": len(ranks),
        "value": allocation.audit.value(objective),
        "counted": counting(words, instance.origin).say(asking.plural(objective)),
        "violations": wording.violations(allocation, words),
        "first_choices": sum(rank == 1 for rank in ranks.values()),
        "indifferent": sum(map(allocation.is_indifferent, ranks)),
        "unit": counting(words, instance.origin).resident,
        "ranks": _rank_distribution([*ranks.values()], [*unlisted.values()], allocation),
        "unplaced": [(r, allocation.note(r)) for r in instance.residents if r not in ranks],
        "closed": Listing(
            "Closed",
            [words.hospital.one, "needed", "chose it"],
            [(h, instance.hospitals[h].lower, given.choosers[h]) for h in closed],
        ),
        "changes": None if allocation.previous is None else allocation.moves(words, label),
        "envy": allocation.envy(words, objective.counts_free_seats, _ENVY_ROWS_SHOWN, label),
        "group_cases": _group_cases(allocation, words),
        "hospitals": hospitals,
        "scale": max([1, *reach]),
        "groups": allocation.groups(words),
        "types": allocation.types(words),
        "rosters": {
            hospital: [
                (r, unlisted.get(r) or f"choice {ranks[r]}") for r in allocation.roster(hospital)
            ]
            for hospital, members in allocation.members.items()
            if members
        },
        "assignments": allocation.assignments(words, None, label),
    }


def _group_cases(allocation: Allocation, words: Words) -> str:
    cases = group_cases(allocation)
    if not cases.number:
        return ""
    return words.say(
        f"In {'' if cases.is_exact else 'at least '}{count(cases.number, 'case')}, a resident "
        "would rather have a hospital with a free seat, but its group is full and holds, at "
        "another hospital, someone whom a common ranking puts lower. This is not counted as envy."
    )


def _rank_distribution(
    ranks: Sequence[int | None], unlisted: Sequence[str], allocation: Allocation
) -> list[tuple[str, int]]:
    tally = Counter(min(rank, _RANKS_SHOWN + 1) for rank in ranks if rank is not None)
    bars = [
        (f"choice {rank}{' or later' if rank > _RANKS_SHOWN else ''}", tally[rank])
        for rank in range(1, max(tally, default=0) + 1)
    ]
    return [*bars, *sorted(Counter(unlisted).items()), ("unplaced", allocation.audit.unplaced)]
