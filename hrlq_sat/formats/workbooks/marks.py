"""What a sheet shows besides the values of its cells."""

import re
from dataclasses import dataclass, field

from hrlq_sat.support import limits

MOST_COLUMNS = 2**14
Position = tuple[int, int]
"""A row and a column, both from 0."""


@dataclass
class SheetMarks:
    merged: list[tuple[Position, Position]] = field(default_factory=list)
    """The first and last cell of each range, where calamine does not give them."""
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    errors: dict[Position, str] = field(default_factory=dict)
    digits: dict[Position, int] = field(default_factory=dict)
    """How many digits a number is padded to."""
    lacks_values: bool = False
    """Whether some formula was saved without its value."""
    unsaved: list[Position] = field(default_factory=list)
    """In ods, where those formulas are: calamine gives 0 for them."""
    has_stand_ins: bool = False
    """Whether some formula was saved with 0, in a workbook that asks to be calculated."""


def padded_digits(number_format: str) -> int:
    """5 for the format `00000`, and 0 for one that adds no zeros."""
    zeros = re.fullmatch(r"#*(0{2,30})(?:_.)?", number_format.partition(";")[0])
    return len(zeros[1]) if zeros else 0


def check_area(cells: int) -> None:
    """calamine fills each sheet's whole rectangle, so one far cell could exhaust memory."""
    remedy = "delete the cells that are far from the table"
    limits.check_size("the workbook's area", cells, limits.MAX_CELLS, "cells", remedy)
