"""The text to send to each resident, ready for a mail merge."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import Any

from hrlq_sat.formats.matching_files import save_either
from hrlq_sat.model.instance import Instance, require_instance
from hrlq_sat.model.measures import Previous
from hrlq_sat.model.periods import NO_PERIOD
from hrlq_sat.reports.budget import Budget
from hrlq_sat.reports.catalogue import Catalogue
from hrlq_sat.reports.causes import Cause, discreet_cause, require_known_rules
from hrlq_sat.reports.chains import Chain, ChainFinder, DeadEnd
from hrlq_sat.reports.composing import Composer
from hrlq_sat.reports.telling import CAUSES_WITH_A_CLAIM
from hrlq_sat.results.allocation import Allocation, checked_allocation
from hrlq_sat.results.listing import Listing, Record
from hrlq_sat.results.notebook import fragment
from hrlq_sat.results.result import Stop
from hrlq_sat.results.timetable import Day
from hrlq_sat.results.wording import violations
from hrlq_sat.results.words import Words, WordsOption, parse_words, some_of
from hrlq_sat.support.files import PathLike

LETTERS_FORMAT_VERSION = 1

_CHAINS_PER_RESIDENT = 5
_Chains = Mapping[str, Mapping[str, Chain | DeadEnd]]


@dataclass(frozen=True)
class Letter:
    """What one resident is told, and the cause for each hospital that it preferred."""

    resident: str
    """With periods it is the person, and the letter is about all their periods."""
    causes: Mapping[str, Cause]
    """For each choice that the resident wrote above its place, best first."""
    text: str


@dataclass(frozen=True, repr=False)
class Letters:
    """One for each resident, which names no other and reveals nobody's mark or rank."""

    letters: tuple[Letter, ...]
    allocation: Allocation
    words: Words
    stopped: Stop | None = None
    """Set when time ran out, so that some chains of moves are missing."""
    language: str = "en"
    seconds_for_chains: float = field(default=math.inf, compare=False)
    chains: _Chains | None = None
    """By resident and hospital; None until `with_chains` has looked for them."""

    def headline(self) -> str:
        return f"Explanations for {self.words.resident.count(len(self.letters))}"

    def sentences(self) -> list[str]:
        wanting = sum(bool({*letter.causes.values()} - {Cause.REPEAT}) for letter in self.letters)
        sentences = [f"{wanting:,} would rather have another {self.words.hospital.one}."]
        if faults := violations(self.allocation, self.words):
            sentences.append(f"The matching is not feasible: {some_of(faults, 3)}.")
        if self.stopped:
            sentences.append("Time ran out, so the JSON lacks some chains of moves.")
        return sentences

    def table(self) -> Listing:
        """The matching's table with one more column, `message`."""
        texts = [letter.text for letter in self.letters]
        return self.allocation.by_resident(self.words, ("message", texts))

    def since(self, previous: Previous | None) -> "Letters":
        """The same, with a table that says whose place has changed."""
        instance, matching = self.allocation.instance, self.allocation.matching
        return replace(self, allocation=Allocation(instance, matching, previous))

    def table_of_changes(self) -> Listing:
        """Only the rows of those whose place has changed."""
        whole, person = self.table(), self.allocation.instance.origin.resident_parts.whole
        changed = {person(change.resident) for change in self.allocation.changes}
        rows = zip(self.letters, whole.rows, strict=True)
        return replace(whole, rows=[row for letter, row in rows if letter.resident in changed])

    def to_records(self) -> list[Record]:
        """The table's rows, as `pandas.DataFrame` takes them."""
        return self.table().to_records()

    def with_chains(self) -> "Letters":
        """The same letters, once the chains of moves that only the JSON has are looked for."""
        if self.chains is not None:
            return self
        period = self.allocation.instance.origin.hospital_parts.period
        claims = [
            (hospital, self.allocation.days[letter.resident].get(period(hospital)), letter.resident)
            for letter in (self.letters if self.allocation.audit.feasible else ())
            for hospital in _claims(letter)[:_CHAINS_PER_RESIDENT]
        ]
        finder = ChainFinder(self.allocation, time.monotonic() + self.seconds_for_chains)
        chains: dict[str, dict[str, Chain | DeadEnd]] = {}
        try:
            for hospital, resident, person in sorted(claims, key=itemgetter(0, 2)):
                if resident is not None and (found := finder.find(resident, hospital)):
                    chains.setdefault(person, {})[hospital] = found
        except TimeoutError:
            return replace(self, chains=chains, stopped=Stop.TIME_LIMIT)
        return replace(self, chains=chains)

    def to_dict(self) -> dict[str, Any]:
        if self.chains is None:
            return self.with_chains().to_dict()
        allocation, days = self.allocation, self.allocation.days.values()
        details = allocation.instance.details.get("residents", {})
        return {
            "format": LETTERS_FORMAT_VERSION,
            "stopped": self.stopped and self.stopped.value,
            "language": self.language,
            "explanations": [
                {
                    "resident": letter.resident,
                    **_places(allocation, day),
                    "details": dict(details.get(next(iter(day.values())), {})),
                    "causes": dict(letter.causes),
                    "message": letter.text,
                    "chains": {
                        hospital: _as_dict(chain)
                        for hospital, chain in self.chains.get(letter.resident, {}).items()
                    },
                }
                for letter, day in zip(self.letters, days, strict=True)
            ],
            "matching": {r: allocation.matching.get(r) for r in allocation.instance.residents},
        }

    def save(self, path: PathLike) -> None:
        """Write JSON, CSV, TSV, xlsx or ods, by the extension. `load_matching` reads it back."""
        save_either(path, self.to_dict, lambda: [self.table()])

    def __repr__(self) -> str:
        return f"<Letters. {self.headline()}>"

    def _repr_html_(self) -> str:
        return fragment(self.headline(), self.sentences(), [self.table()])


def explain_all(
    instance: Instance,
    matching: Mapping[str, str | None],
    *,
    words: WordsOption = None,
    time_limit: float | None = None,
    language: PathLike = "en",
) -> Letters:
    """Tell every resident its place, and why it did not get each hospital that it prefers.

    Args:
        instance: The market.
        matching: Any matching of it. No solver is run.
        words: What to call a resident, a hospital and a group, such as `"student,project"`.
        time_limit: Seconds. After them, no more chains of moves are looked for, for the JSON.
        language: `en`, `de`, `fr` or `es`, or the path of a catalogue of your own.

    Returns:
        The texts, in the order of the instance's residents.

    Raises:
        InputError: A name is not in the instance, or an argument or the catalogue is wrong.
    """
    require_instance(instance)
    require_known_rules(instance)
    chosen, budget = parse_words(words), Budget(time_limit)
    allocation, catalogue = checked_allocation(instance, matching), Catalogue(language, chosen)
    composer, letters = Composer(allocation, catalogue), []
    for person, day in allocation.days.items():
        causes = {
            r: {h: discreet_cause(allocation, r, h) for h in allocation.wishes(r)}
            for r in day.values()
        }
        merged = {hospital: cause for own in causes.values() for hospital, cause in own.items()}
        letters.append(Letter(person, merged, composer.letter(day, causes)))
    catalogue.warn_of_english()
    seconds = budget.deadline_with_grace - time.monotonic()
    return Letters(tuple(letters), allocation, chosen, None, catalogue.language, seconds)


def _places(allocation: Allocation, day: Day) -> dict[str, Any]:
    places = {
        period: {"assigned": allocation.matching.get(resident), "rank": allocation.rank(resident)}
        for period, resident in day.items()
    }
    return places.get(NO_PERIOD) or {"assigned": None, "rank": None, "periods": places}


def _claims(letter: Letter) -> list[str]:
    return [hospital for hospital, cause in letter.causes.items() if cause in CAUSES_WITH_A_CLAIM]


def _as_dict(found: Chain | DeadEnd) -> dict[str, Any]:
    """Without the names of those who would move, as the entry is one resident's."""
    if isinstance(found, DeadEnd):
        return {"possible": False, **vars(found)}
    moves = [{"from": move.source, "to": move.target} for move in found.moves]
    return {"possible": True, **vars(found), "moves": moves}
