"""A candidate is one way to read a table. Its clues say how badly the tables then fit together."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum

from hrlq_sat.formats.options import Values
from hrlq_sat.formats.tables.grid import Grid
from hrlq_sat.formats.tables.plan import Plan

EQUAL = 1.0
"""Two readings whose scores differ by less are equals, and the user is asked."""
CLOSE = 3.0
"""A reading that is behind by less is a close second, and gets a warning."""

Numbers = Mapping[str, Mapping[str, float]]
"""For each owner of a list, the number of each name on it."""


class Clue(Enum):
    """Each has a weight in points, which a clue that holds in part earns in part."""

    # From trying a sample of the rows.
    UNKNOWN_NAMES = -16.0, "names that the other tables lack"
    UNEXPLAINED_CELLS = -16.0, "cells that are no numbers"
    REPEATED_NAMES = -12.0, "one name on several rows"
    REPEATS_IN_LISTS = -6.0, "lists that name something twice"
    UNLIKE_LISTS = -5.0, "rows of numbers with gaps, repeats or strangers"
    NO_LISTS = -20.0, "nothing to read as a list"

    # From where the header is.
    DATA_AS_HEADER = -30.0, "a header that looks like a row"
    NAMES_LAST = -4.0, "with no header, a name that follows its list"
    HEADER_AS_DATA = -6.0, "a row that looks like a header"

    # From the words of the header.
    NAMES_IN_HEADER = 9.5, "a header of names"
    HEADED_AS_PAIRS = 6.0, "a header that names both sides and a number"
    HEADED_AS_MATRIX = 4.0, "a header of numbers that a corner or a flag explains"
    UNREAD_AS_HEADED = -8.0, "a column left out, though its header says what it is"
    UNREAD_NAMES = -2.0, "a column of names left out"
    ODD_CHOICE = -0.5, "a choice outside the numbered ones"
    UNLIKELY_CHOICE = -3.5, "a choice whose header or place speaks against it"
    TWO_SERIES = -8.0, "two series of choices as one list"
    COUNTS_CHOICES = -1.5, "a header that counts choices more than it names hospitals"

    # Several names in one cell, as ticked boxes.
    TIER = 12.0, "a numbered choice with several names"
    HEADED_AS_TICKS = 6.0, "a header that asks for ticks"
    HEADED_AS_ORDER = -3.0, "a header that asks for an order"
    TICKS = -1.5, "ticked boxes, which are rarer than lists"
    ORDERS_DIFFER = -6.0, "ticked boxes that come in different orders"

    # One column of numbers, against another that could give the order.
    BLANK_NUMBERS = -20.0, "a blank column"
    EQUAL_NUMBERS = -10.0, "numbers that order nothing"
    NOT_RANKS = -5.0, "numbers that do not count up from 1"
    LESS_DIRECT = -1.2, "a header that says less directly what is best"
    NUMBERS_ARE_NAMES = -1.5, "numbers under no word that are names too"
    ONE_ROW_EACH = -4.0, "a row for each pair, but one for each resident"
    WORSE_WAY_ROUND = -4.0, "a matrix that fits better the other way round"

    # In a table that is both the choices and the rankings.
    READ_TWICE = -14.0, "a column that gives the choices too"
    UNWORDED_MARKS = -6.0, "marks under no word, beside a matrix"

    # Quotas.
    REVERSED_QUOTAS = -0.1, "a lower quota above the upper"
    UNWORDED_LOWER = -2.0, "a lower quota under no word for one"
    LOWER_OF_SOMETHING = -8.0, "a minimum that may be of something else"
    OTHERS_LIMIT = -2.5, "a limit that may be someone else's"
    SEATS_BESIDE_MAXIMUM = -4.0, "seats, beside a column that says maximum"

    UNCONFIRMED = -10.0, "no word that bears a reading out, so none may be right"
    """Even if it is the only one, the user is asked."""

    def __init__(self, weight: float, meaning: str) -> None:
        self.weight, self.meaning = weight, meaning


Clues = dict[Clue, float]
"""How far each holds: a share from 0 to 1, or a count."""
FAULTS = (Clue.UNKNOWN_NAMES, Clue.UNEXPLAINED_CELLS, Clue.REPEATED_NAMES, Clue.REVERSED_QUOTAS)
"""A reading that has one of these would be refused."""


@dataclass(eq=False)
class Candidate:
    grid: Grid
    plan: Plan
    clues: Clues = field(default_factory=dict)
    numbers: Numbers = field(default_factory=dict)
    """What it gives on the sample."""
    directions: tuple[Values, ...] = ("ranks",)
    """What those numbers may be, the likelier first."""

    @property
    def score(self) -> float:
        return sum(clue.weight * strength for clue, strength in self.clues.items())

    @property
    def faults(self) -> float:
        return sum(self.clues.get(clue, 0) for clue in FAULTS)
