"""Workbooks mean what they show, in each of the three kinds."""

import io
import zipfile
from dataclasses import dataclass, field

import openpyxl
import pytest

from hrlq_sat import InputError, InputWarning, load_tables
from tests.formats.tables.test_tables import CHOICES, CLEAN, QUOTAS, RANKINGS

ERROR = "#DIV/0!"


@dataclass
class Page:
    rows: list
    title: str = "Sheet"
    is_hidden: bool = False
    hidden_rows: tuple = ()
    hidden_columns: tuple = ()
    merged: dict = field(default_factory=dict)
    """The rows and columns that a cell spans."""
    padded: bool = False
    """Whether the first column's numbers show five digits."""

    def cells(self):
        return [(r, c, v) for r, row in enumerate(self.rows) for c, v in enumerate(row) if v != ""]


def xlsx(*pages):
    book = openpyxl.Workbook()
    for page in pages:
        sheet = book.create_sheet(page.title)
        sheet.sheet_state = "hidden" if page.is_hidden else "visible"
        for r, c, value in page.cells():
            sheet.cell(r + 1, c + 1, value).number_format = (
                "00000" if page.padded and not c else "General"
            )
        for (r, c), (down, across) in page.merged.items():
            sheet.merge_cells(None, r + 1, c + 1, r + down, c + across)
        for r in page.hidden_rows:
            sheet.row_dimensions[r + 1].hidden = True
        for c in page.hidden_columns:
            sheet.column_dimensions["ABCD"[c]].hidden = True
    book.save(data := io.BytesIO())
    return data.getvalue()


def xls(*pages):
    xlwt = pytest.importorskip("xlwt")
    book = xlwt.Workbook()
    for page in pages:
        sheet = book.add_sheet(page.title)
        sheet.visibility = page.is_hidden
        for r, c, value in page.cells():
            style = xlwt.easyxf(num_format_str="00000" if page.padded and not c else "General")
            if value == ERROR:
                sheet.row(r).set_cell_error(c, value)
            else:
                sheet.write(r, c, value, style)
        for (r, c), (down, across) in page.merged.items():
            sheet.merge(r, r + down - 1, c, c + across - 1)
        for r in page.hidden_rows:
            sheet.row(r).hidden = True
        for c in page.hidden_columns:
            sheet.col(c).hidden = True
    book.save(data := io.BytesIO())
    return data.getvalue()


def ods(*pages):
    def cell(page, r, c, value):
        down, across = page.merged.get((r, c), (1, 1))
        kind, text = 'office:value-type="string"', value
        if value == "":
            return "<table:table-cell/>"
        if value == ERROR:
            kind += ' table:formula="of:=1/0" office:string-value="" calcext:value-type="error"'
        elif not isinstance(value, str):
            kind = f'office:value-type="float" office:value="{value}"'
            text = f"{value:05}" if page.padded and not c else value
        spans = f'table:number-rows-spanned="{down}" table:number-columns-spanned="{across}"'
        return f"<table:table-cell {kind} {spans}><text:p>{text}</text:p></table:table-cell>"

    xml = '<office:document-content><style:style style:name="gone" style:family="table">'
    xml += '<style:table-properties table:display="false"/></style:style>'
    for page in pages:
        xml += (
            f'<table:table table:name="{page.title}" table:style-name="{"gone" * page.is_hidden}">'
        )
        for c in range(4):
            visibility = "collapse" if c in page.hidden_columns else "visible"
            xml += f'<table:table-column table:visibility="{visibility}"/>'
        for r, row in enumerate(page.rows):
            visibility = "filter" if r in page.hidden_rows else "visible"
            xml += f'<table:table-row table:visibility="{visibility}">'
            xml += "".join(cell(page, r, c, v) for c, v in enumerate(row)) + "</table:table-row>"
        xml += "</table:table>"
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", xml + "</office:document-content>")
    return data.getvalue()


pytestmark = [
    pytest.mark.parametrize("book", [xlsx, ods, xls]),
    pytest.mark.filterwarnings("error"),
]
SEATS = [["Site", "Min", "Max"], ["North", 1, 2], ["East", 0, 1]]


def test_a_merged_cell_fills_its_range_but_a_title_stays_one(tables, book):
    rows = [["Capacity by site"], ["Site", "Min", "Max"], ["North", 1, 2], ["East", "", 1]]
    instance = tables(CHOICES, book(Page(rows, merged={(0, 0): (1, 3), (2, 1): (2, 1)})), RANKINGS)
    assert [hospital.lower for hospital in instance.hospitals.values()] == [1, 1]


def test_a_hidden_sheet_is_read_only_if_it_is_named(tables, book):
    old = [["Site", "Max"], ["North", 9], ["East", 9]]
    assert (
        tables(CHOICES, book(Page(old, "Capacities", True), Page(SEATS, "New")), RANKINGS) == CLEAN
    )
    with pytest.warns(InputWarning, match="hidden"):
        assert tables(CHOICES, book(Page(old, "A"), Page(SEATS, "quotas", True)), RANKINGS) == CLEAN


def test_hidden_rows_are_read_with_a_warning(tables, book):
    with pytest.warns(InputWarning, match=r"hidden rows too \(3\)"):
        assert tables(CHOICES, book(Page(SEATS, hidden_rows=(2,))), RANKINGS) == CLEAN


def test_a_hidden_column_that_is_read_gets_a_warning(tables, book):
    rows = [[*row, "x"] for row in SEATS]
    assert tables(CHOICES, book(Page(rows, hidden_columns=(3,))), RANKINGS) == CLEAN
    with pytest.warns(InputWarning, match="hidden columns too .'Min'.*ignore=Min"):
        assert tables(CHOICES, book(Page(rows, hidden_columns=(1,))), RANKINGS) == CLEAN


def test_marks_that_show_as_equal_tie(tables, book):
    marks = book(Page([["Name", "Mark"], ["Ana", 0.3], ["Bo", 0.3 + 1e-16], ["Cy", 0.3 + 1e-15]]))
    ranking = tables(CHOICES, QUOTAS, marks).hospitals["North"].preferences
    assert ranking == (("Cy",), ("Ana", "Bo"))


def test_a_padded_number_is_that_name_and_matches_the_plain_one(tables, book):
    choices = book(Page([["ID", "Choice 1"], [41, "North"], [7, "North"]], padded=True))
    instance = tables(choices, QUOTAS, "ID,Mark\n41,50\n00007,60\n")
    assert list(instance.hospital_levels["North"]) == ["00007", "00041"]


def test_a_number_that_was_rounded_is_no_name(tables, book):
    choices = book(Page([["ID", "Choice 1"], [1.23456789012345e17, "North"]]))
    with pytest.raises(InputError, match=r"row 2: .* too long"):
        tables(choices, QUOTAS, lottery=1)


def test_an_error_value_counts_only_where_it_is_read(file, tables, book):
    quotas = book(Page([*SEATS, ["West", ERROR, 1]]))
    with pytest.raises(InputError, match=f"cell B4: it holds the error {ERROR}"):
        tables(CHOICES, quotas, RANKINGS)
    assert tables(CHOICES, quotas, RANKINGS, without_hospitals=["West"]) == CLEAN
    aside = book(Page([[*SEATS[0], "Ratio"], [*SEATS[1], ERROR], SEATS[2]]))
    assert load_tables(file(CHOICES), file(aside), file(RANKINGS)) == CLEAN
