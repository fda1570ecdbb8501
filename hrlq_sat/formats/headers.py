"""What the words in a header row mean."""

import re
from collections.abc import Collection, Sequence

from hrlq_sat.formats.sheets import Row

RESIDENT_WORDS = ("resident", "student", "applicant", "doctor", "candidate", "name", "id")
HOSPITAL_WORDS = ("hospital", "project", "school", "course", "program")


def find_column(row: Row, wanted: Sequence[str], but: Collection[int | None] = ()) -> int | None:
    for word in wanted:
        for column, cell in enumerate(row.cells):
            if column not in but and word in re.findall("[a-z]+", cell.lower()):
                return column
    return None
