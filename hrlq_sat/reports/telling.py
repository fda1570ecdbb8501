"""A cause in words for the coordinator, with other residents' names and any chain of moves."""

from typing import assert_never

from hrlq_sat.reports.causes import Cause, full_groups, needy_group
from hrlq_sat.reports.chains import Chain, ChainFinder, DeadEnd
from hrlq_sat.reports.closures import Obstacle, why_closed
from hrlq_sat.reports.moves import Move
from hrlq_sat.reports.rules import TypeLimit, Wish
from hrlq_sat.results.allocation import Allocation
from hrlq_sat.results.given import Basis
from hrlq_sat.results.words import Words, capital, count, joined, some_of

CAUSES_WITH_A_CLAIM = (
    Cause.NEEDED_FOR_MINIMUM,
    Cause.NEEDED_FOR_GROUP_MINIMUM,
    Cause.NEEDED_FOR_TYPE_MINIMUM,
    Cause.PASSED_OVER,
)
"""For these, it is worth saying what giving the resident the seat would take."""

_MOVES_TOLD = 6
_NAMES_TOLD = 3


class Teller:
    """About one resident."""

    def __init__(self, allocation: Allocation, resident: str, words: Words) -> None:
        self._allocation, self._instance = allocation, allocation.instance
        self._given, self._resident, self._words = allocation.given, resident, words
        self._person = self._instance.origin.resident_parts.whole(resident)
        self._own = allocation.matching.get(resident)

    def tell(self, cause: Cause, hospital: str, chains: ChainFinder | None) -> str:
        """The cause. For envy, `chains` adds what else would have to move, and at what cost."""
        text = self._cause(cause, hospital)
        if chains is not None and cause in CAUSES_WITH_A_CLAIM:
            found = chains.find(self._resident, hospital)
            if isinstance(found, Chain):
                text += " " + self._chain(found)
            elif isinstance(found, DeadEnd):
                text += " " + self._dead_end(found, hospital)
        return text

    def _cause(self, cause: Cause, hospital: str) -> str:
        who, own = self._resident, self._own
        wish = Wish(self._allocation, who, hospital)
        match cause:
            case Cause.ASSIGNED:
                return f"{who} did get {hospital}."
            case Cause.TEAM_LIST:
                return f"{who} chose {hospital}, but the list that counts is the team's."
            case Cause.NOT_LISTED:
                return f"{who} and {hospital} do not both list each other."
            case Cause.GOT_BETTER:
                choices = f"{self._choice(own)}, and {self._choice(hospital)}"
                return f"{who} got something better: {choices}."
            case Cause.GOT_EQUAL if self._given.rank(who, hospital) is None:
                return f"{who} got {own}, and chose neither that nor {hospital}."
            case Cause.GOT_EQUAL:
                return f"{who} got {own}, which is tied with {hospital} on {who}'s list."
            case Cause.WITHDRAWN:
                return f"{hospital} was withdrawn."
            case Cause.UNRANKED:
                return (
                    f"{who} chose {hospital}, but was not ranked there or had no mark, and so was "
                    "not considered. --unranked last keeps such choices."
                )
            case Cause.INELIGIBLE:
                kinds = _one_of([*self._instance.origin.open_to[hospital]])
                return f"{hospital} is open only to {kinds}, and so not to {who}."
            case Cause.REPEAT:
                return f"{self._person} has {wish.repeat()}, and may not have it twice."
            case Cause.KEPT_APART:
                return f"{self._clash(wish, who, hospital)}."
            case Cause.TOGETHER:
                return self._together(wish, hospital)
            case Cause.TYPE_FULL:
                limit = self._type_limit("takes at most", wish.full_type(), hospital)
                return f"{self._claim(hospital)}, but it {limit}."
            case Cause.KEPT_FOR_TYPE:
                limit = self._type_limit("must have", wish.reserving_type(), hospital)
                return f"{self._claim(hospital)}, but it is full, {limit}."
            case Cause.NO_ROOM_FOR_TEAM:
                team = f"{who} stays with {some_of(wish.mates)}"
                return f"{self._claim(hospital)}, but {team}, and there is no room for them all."
            case Cause.FORBIDDEN:
                return f"Placing {who} at {hospital} is forbidden by the rules of the allocation."
            case Cause.PINNED:
                pin = self._instance.pinned[self._resident]
                return f"{hospital} is ruled out, since {who}'s place is fixed at {pin}."
            case Cause.CLOSED:
                return self._closed(hospital)
            case Cause.FULL:
                return self._full(hospital)
            case Cause.GROUP_FULL:
                return f"{self._claim(hospital)}, but {self._group_is_full(hospital)}."
            case (
                Cause.NEEDED_FOR_MINIMUM
                | Cause.NEEDED_FOR_GROUP_MINIMUM
                | Cause.NEEDED_FOR_TYPE_MINIMUM
            ):
                seat = f"the seats of {who}'s team are" if wish.mates else f"{who}'s seat is"
                needed = f"{seat} needed for a minimum: {self._minimum(cause, wish, hospital)}"
                return f"{self._claim(hospital)}, but {needed}."
            case Cause.PASSED_OVER:
                return self._passed_over(hospital)
            case Cause.OTHERS_FIRST:
                named = some_of([*wish.ahead()], _NAMES_TOLD)
                return f"{self._claim(hospital)}, but {named} would envy {who} there."
            case Cause.FREE_SEAT:
                return f"{self._claim(hospital)}, and nobody would envy {who} there."
            case _:
                assert_never(cause)

    def _choice(self, hospital: str | None) -> str:
        rank = self._given.rank(self._resident, hospital)
        return f"{hospital} is {'a last resort' if rank is None else f'choice {rank}'}"

    def _closed(self, hospital: str) -> str:
        closure, words = why_closed(self._allocation, hospital), self._words
        start = f"{hospital} is closed: it needed {words.resident.count(closure.needed)} to run"
        chose = f"{start}, and {closure.chose:,} chose it, of whom"
        keen = f"{chose} {closure.keen:,} would rather be there"
        few = f"only {closure.able:,}" if closure.able else "none"
        match closure.obstacle:
            case Obstacle.NO_SEATS:
                return f"{hospital} has no seats."
            case Obstacle.FEW_CHOSE:
                return f"{start}, and only {closure.chose:,} chose it."
            case Obstacle.FEW_KEEN:
                return f"{chose} only {closure.keen:,} would rather be there."
            case Obstacle.FEW_ELIGIBLE:
                return f"{keen}, but {few} of those could be considered."
            case Obstacle.GROUP_LIMIT:
                limit = f"over the limit of {words.resident.count(closure.limit)}"
                return f"{keen}, but that would take the {words.group.one} {closure.group} {limit}."
            case Obstacle.MINIMUMS:
                short = words.say("a hospital below its minimum")
                return f"{keen}, but {few} could move without leaving {short}."
            case Obstacle.NONE_SEEN:
                return f"{keen}."
            case _:
                assert_never(closure.obstacle)

    def _full(self, hospital: str) -> str:
        who, last = self._resident, self._allocation.worst_first(hospital)[0][1]
        text = (
            f"{hospital} is full: it has {count(self._instance.hospitals[hospital].upper, 'seat')}"
        )
        match basis := self._allocation.basis(who, hospital):
            case Basis.RANKING:
                order = f"ranks everyone there at least as high as {who}"
                return f"{text}, and {order}. Its last seat went to {last}."
            case Basis.LOTTERY:
                return f"{text}, and the last went to {last}, who is before {who} in the lottery."
            case Basis.UNRANKED | Basis.NOTHING if self._given.is_unranked(who, hospital):
                return f"{text}, and {who} was not ranked there or had no mark, and so comes last."
            case Basis.UNRANKED | Basis.NOTHING:
                return f"{text}, and nobody there has a lower priority than {who}."
            case _:
                assert_never(basis)

    def _claim(self, hospital: str) -> str:
        """Why the resident might have expected the hospital."""
        allocation, who = self._allocation, self._resident
        if not (envied := allocation.count_envied(who, hospital)):
            free = self._instance.hospitals[hospital].upper - allocation.load(hospital)
            return f"{hospital} has {count(free, 'free seat')}"
        rivals, listed = allocation.name_envied(who, hospital), self._given.ranking(hospital)
        bases = {
            self._given.basis(hospital, who, rival) if rival in listed else Basis.UNRANKED
            for _, rival in allocation.worst_first(hospital)[:envied]
        }
        if bases == {Basis.RANKING}:
            return f"{hospital} ranks {who} above {rivals}, whom it took"
        if bases == {Basis.LOTTERY}:
            return f"The lottery puts {who} before {rivals}, whom {hospital} took"
        return f"{who} has priority over {rivals}, whom {hospital} took"

    def _group_is_full(self, hospital: str) -> str:
        name = full_groups(self._allocation, self._resident, hospital)[0]
        group, words = self._instance.groups[name], self._words
        return (
            f"the {words.group.one} {name} is full, with a limit of "
            f"{words.resident.count(group.upper)} over {words.hospital.count(len(group.hospitals))}"
        )

    def _clash(self, wish: Wish, member: str, hospital: str) -> str:
        other, place = wish.clash(member) or ("", "")
        if place == hospital:
            return f"{member} is kept apart from {other}, who is at {hospital}"
        return f"{member} may not be at {hospital} while {other} is at {place}"

    def _together(self, wish: Wish, hospital: str) -> str:
        given, barred = self._given, wish.barred_mate()
        if given.dropped(self._resident, hospital) is not None:
            unfit = (mate for mate in wish.mates if not given.is_of_a_type_for(mate, hospital))
            why = f"{hospital} is not open to {next(unfit, 'the whole team')}"
        elif barred is None:
            why = self._clash(wish, wish.clashing_member() or "", hospital)
        else:
            why = f"{barred} cannot have {hospital}"
        return f"{self._resident} stays with {some_of(wish.mates) or 'a team'}, and {why}."

    def _type_limit(self, verb: str, limit: TypeLimit | None, hospital: str) -> str:
        kind, number = limit or ("", 0)
        load = self._allocation.type_load(hospital, kind)
        return f"{verb} {number} of the type {kind}, and has {load}"

    def _minimum(self, cause: Cause, wish: Wish, hospital: str) -> str:
        if cause is Cause.NEEDED_FOR_TYPE_MINIMUM and self._own is not None:
            return f"{self._own} {self._type_limit('must have', wish.needy_type(), self._own)}"
        if cause is Cause.NEEDED_FOR_MINIMUM and self._own is not None:
            lower, load = (
                self._instance.hospitals[self._own].lower,
                self._allocation.load(self._own),
            )
            return f"{self._own} must have {lower}, and has {load}"
        name = needy_group(self._allocation, self._resident, hospital) or ""
        lower, load = self._instance.groups[name].lower, self._allocation.audit.group_loads[name]
        return f"the {self._words.group.one} {name} must have {lower}, and has {load}"

    def _passed_over(self, hospital: str) -> str:
        if self._allocation.load(hospital) >= self._instance.hospitals[hospital].upper:
            return f"{self._claim(hospital)}, and has no seat left."
        if full_groups(self._allocation, self._resident, hospital):
            return f"{self._claim(hospital)}, and {self._group_is_full(hospital)}."
        return f"{self._claim(hospital)}, and has a free seat."

    def _chain(self, chain: Chain) -> str:
        giving = f"Giving {self._resident} a seat there"
        moves = [*map(_move, chain.moves[:_MOVES_TOLD])]
        if untold := len(chain.moves) - len(moves):
            moves.append(f"making {count(untold, 'more move')}")
        how = f"mean, for instance, {joined(moves)}" if moves else "move nobody else"
        costs = []
        if chain.worse_off:
            costs.append(f"{self._words.resident.count(chain.worse_off)} worse off")
        if chain.more_placed:
            costs.append(f"{_more_or_fewer(chain.more_placed)} placed in all")
        costs.append(_envy_cost(chain.more_envy_pairs))
        return f"{giving} would {how}. That would leave {joined(costs)}."

    def _dead_end(self, dead_end: DeadEnd, hospital: str) -> str:
        words = self._words
        needy = [h for h in dead_end.hospitals if h != self._own]
        needy += [f"the {words.group.one} {name}" for name in dead_end.groups]
        nobody = f"nobody else can take {self._resident}'s seat"
        if not (dead_end.hospitals or dead_end.groups):
            text = f"nobody can make room at {hospital} without breaking a quota or a rule"
        elif needy:
            text = (
                f"{nobody} without leaving a gap in turn, and every such chain of moves ends "
                f"below a minimum: at {_one_of(needy)}"
            )
        else:
            text = f"{nobody}: everyone who could be placed there already is"
        if self._instance.has_closures:
            text = f"with the same {words.hospital.many} open, {text}"
        return capital(text) + "."


def _envy_cost(more: int) -> str:
    pairs = "envy pair" if abs(more) == 1 else "envy pairs"
    return f"{_more_or_fewer(more) if more else 'just as many'} {pairs}"


def _move(move: Move) -> str:
    if move.target is None:
        return f"leaving {move.resident} from {move.source} with no place"
    if move.source is None:
        return f"placing {move.resident} at {move.target}"
    return f"moving {move.resident} from {move.source} to {move.target}"


def _more_or_fewer(change: int) -> str:
    return f"{abs(change):,} {'more' if change > 0 else 'fewer'}"


def _one_of(names: list[str]) -> str:
    if len(names) > _NAMES_TOLD + 1:
        names = [*names[:_NAMES_TOLD], f"one of {len(names) - _NAMES_TOLD:,} more"]
    return " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
