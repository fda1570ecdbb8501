"""Read an xlsx, ods or xls workbook, which is measured before it is opened."""

import io
import warnings
import zipfile
from dataclasses import replace
from typing import Any

from hrlq_sat.formats.sheets import Sheet, tidy_sheet, value_text
from hrlq_sat.formats.workbooks import ods, xls, xlsx
from hrlq_sat.formats.workbooks.marks import Position, SheetMarks, check_area
from hrlq_sat.support import limits
from hrlq_sat.support.errors import InputError, InputWarning, blaming, shown


def read_workbook(data: bytes, source: str) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    is_zip = data.startswith(b"PK")
    with blaming(source):
        try:
            all_marks = _zipped_marks(data) if is_zip else xls.read_marks(data)
            workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
            sheets = []
            for about in workbook.sheets_metadata:
                if about.typ == SheetTypeEnum.WorkSheet:
                    marks = all_marks.get(about.name, SheetMarks())
                    values = workbook.get_sheet_by_name(about.name)
                    marks.merged += values.merged_cell_ranges or []
                    sheet = _as_shown(
                        source, about.name, values.to_python(skip_empty_area=False), marks
                    )
                    sheets.append(
                        replace(sheet, is_hidden=about.visible != SheetVisibleEnum.Visible)
                    )
        except (InputError, InputWarning, MemoryError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # calamine's Rust panics are not Exceptions.
            what = (
                "the workbook is damaged"
                if is_zip
                else "this old .xls file is damaged, or has a password"
            )
            raise InputError(
                f"{what} ({shown(str(error))}); save it again, as plain xlsx"
            ) from None
    problems = {
        "no saved value, and read as blank": any(
            marks.lacks_values or set(marks.unsaved) - marks.errors.keys()
            for marks in all_marks.values()
        ),
        "the value 0, which may never have been calculated": any(
            marks.has_stand_ins for marks in all_marks.values()
        ),
    }
    for problem in filter(problems.__getitem__, problems):
        message = f"some cells hold a formula with {problem}; open, recalculate and save it"
        warnings.warn(f"{source}: {message}", InputWarning, stacklevel=2)
    return sheets


def _zipped_marks(data: bytes) -> dict[str, SheetMarks]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked, remedy = (
            sum(part.file_size for part in archive.infolist()),
            "save its sheets as CSV",
        )
        limits.check_size(
            "the unpacked workbook", unpacked, limits.MAX_UNPACKED_BYTES, "bytes", remedy
        )
        names = archive.namelist()
        if "xl/workbook.xml" not in names and "content.xml" not in names:
            raise InputError("this is a zip archive, not an xlsx or ods workbook; unpack it")
        marks = ods.read_marks(archive.read("content.xml")) if "content.xml" in names else {}
        return marks | (xlsx.read_marks(archive) if "xl/workbook.xml" in names else {})


def _as_shown(source: str, title: str, rows: list[list[Any]], marks: SheetMarks) -> Sheet:
    for position, error in (dict.fromkeys(marks.unsaved, "") | marks.errors).items():
        _put(rows, position, error)
    has_padding = False
    for (row, column), digits in marks.digits.items():
        value = _value(rows, (row, column))
        if type(value) in (int, float) and 0 <= value < 10 ** (digits - 1) and value % 1 == 0:
            rows[row][column], has_padding = str(int(value)).zfill(digits), True
    _fill_merged(rows, marks)
    return replace(
        tidy_sheet(source, title, rows, value_text),
        hidden_rows=frozenset(row + 1 for row in marks.hidden_rows),
        hidden_columns=frozenset(marks.hidden_columns),
        errors={(row + 1, column): error for (row, column), error in marks.errors.items()},
        has_padding=has_padding,
    )


def _fill_merged(rows: list[list[Any]], marks: SheetMarks) -> None:
    """A merged cell fills its range, but a title across the table stays one cell."""
    width, area = max(map(len, rows), default=0), 0
    is_blank = [all(value == "" for value in row) for row in rows] if marks.merged else []
    for (top, left), (bottom, right) in marks.merged:
        value = _value(rows, (top, left))
        if value == "" or (right > left and len(rows[top]) - rows[top].count("") == 1):
            continue
        down, across = range(top, min(bottom + 1, len(rows))), range(left, min(right + 1, width))
        check_area(area := area + len(down) * len(across))
        for position in ((row, column) for row in down if not is_blank[row] for column in across):
            _put(rows, position, value)
            if (top, left) in marks.errors:
                marks.errors[position] = value


def _value(rows: list[list[Any]], position: Position) -> Any:
    row, column = position
    return rows[row][column] if row < len(rows) and column < len(rows[row]) else ""


def _put(rows: list[list[Any]], position: Position, value: object) -> None:
    row, column = position
    rows += ([] for _ in range(row + 1 - len(rows)))
    rows[row] += [""] * (column + 1 - len(rows[row]))
    rows[row][column] = value
