"""What reading did to the lists, in words: for the whole market, and for one resident."""

from hrlq_sat.model.instance import Instance
from hrlq_sat.model.origin import Dropped, Origin
from hrlq_sat.results.given import Given
from hrlq_sat.results.words import Words, joined, some_of

LAST_RESORT = "last resort"


def seeds(origin: Origin) -> list[str]:
    """Of every lottery, as text: a spreadsheet would round a long number."""
    drawn = [*([] if origin.lottery is None else [origin.lottery]), *origin.tie_seeds]
    return list(map(str, dict.fromkeys(drawn)))


def origin_sentences(instance: Instance, words: Words) -> list[str]:
    if not (origin := instance.origin):
        return []
    given, edited = Given(instance), [r for r in origin.choices if r in instance.residents]
    unranked = {r for r, lost in origin.dropped.items() if Dropped.UNRANKED in lost.values()}
    put_last = [
        resident
        for resident, levels in instance.resident_levels.items()
        if any(h in levels for h in given.unranked_at(resident))
    ]
    last_choices = ((r, own[-1][-1]) for r in edited if (own := instance.residents[r]))
    flexible = [resident for resident, last in last_choices if given.is_last_resort(resident, last)]
    lacking = words.say("Not ranked by a hospital that they chose, or without a mark")
    ineligible = [r for r in edited if given.lost(r, Dropped.INELIGIBLE)]
    whom = "them, or to their team" if origin.teams else "them"
    named = {
        f"Withdrawn {words.resident.many}": origin.withdrawn_residents,
        f"{lacking}, and so not considered there": sorted(unranked),
        f"{lacking}, and so put last there": sorted(put_last),
        words.say(f"Chose a hospital that is not open to {whom}"): ineligible,
        "Gave no choices, and may be placed as a last resort": [
            r for r in flexible if not given.choices(r)
        ],
        "May be placed outside their choices, as a last resort": [
            r for r in flexible if given.choices(r)
        ],
    }
    gone = origin.hospital_parts.briefly(origin.withdrawn_hospitals)
    listed = {f"Withdrawn {words.hospital.many}": gone}
    listed |= {what: origin.resident_parts.briefly(names) for what, names in named.items()}
    sentences = [f"{what}: {some_of(names)}." for what, names in listed.items() if names]
    return sentences + lottery_sentences(origin) + team_sentences(origin)


def team_sentences(origin: Origin) -> list[str]:
    if origin.lottery is not None:
        priority = " and one lottery ticket"
    else:
        priority = "" if origin.indifferent else " and its members' mean mark or rank"
    return [f"Each team has one list of choices{priority}."] if origin.teams else []


def lottery_sentences(origin: Origin) -> list[str]:
    sentences = []
    if origin.lottery is not None:
        sentences.append(f"Priority comes from a lottery with seed {origin.lottery}.")
    elif origin.indifferent:
        sentences.append("There are no rankings, so all applicants tie.")
    return sentences + [f"Ties were broken by a lottery with seed {s}." for s in origin.tie_seeds]


def remarks(given: Given, resident: str, place: str | None) -> list[str]:
    """What someone needs to know to read this resident's rank."""
    own = given.badness(resident, place)
    withdrawn, ineligible, unranked = (
        [given.activity(h) for h in hospitals if given.badness(resident, h) < own]
        for hospitals in (
            given.lost(resident, Dropped.WITHDRAWN),
            given.lost(resident, Dropped.INELIGIBLE),
            given.unranked_at(resident),
        )
    )
    found = {
        LAST_RESORT: given.is_last_resort(resident, place),
        "team's choices": given.has_team_list(resident),
        "gave no choices": not given.choices(resident),
        f"{joined(withdrawn)} withdrawn": withdrawn,
        f"not eligible for {joined(ineligible)}": ineligible,
        f"not ranked, or no mark, at {joined(unranked)}": unranked,
    }
    return [remark for remark, applies in found.items() if applies]
