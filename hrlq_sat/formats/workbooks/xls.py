"""The marks of an old .xls workbook's sheets."""

import io

from hrlq_sat.formats.workbooks.marks import SheetMarks, check_area, padded_digits


def read_marks(data: bytes) -> dict[str, SheetMarks]:
    """By title. It refuses a workbook that is too large to open."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    formats = {key: padded_digits(form.format_str or "") for key, form in book.format_map.items()}
    styles = [formats.get(style.format_key, 0) for style in book.xf_list]
    check_area(sum(sheet.nrows * sheet.ncols for sheet in book.sheets()))
    found = {}
    for sheet in book.sheets():
        marks = found[sheet.name] = SheetMarks()
        marks.hidden_rows = {row for row, info in sheet.rowinfo_map.items() if info.hidden}
        marks.hidden_columns = {c for c, info in sheet.colinfo_map.items() if info.hidden}
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    code = sheet.cell_value(row, column)
                    marks.errors[row, column] = xlrd.error_text_from_code.get(code, "#VALUE!")
                elif kind == xlrd.XL_CELL_NUMBER and (
                    digits := styles[sheet.cell_xf_index(row, column)]
                ):
                    marks.digits[row, column] = digits
    return found
