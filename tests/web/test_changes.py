"""A change does what its button says, and what the page says of it is true."""

import io

import pytest

from tests.web.visitor import TINY

FIVE = {
    "choices.csv": "Name,First choice,Second choice\nA,N,E\nB,N,E\nC,N,\nD,E,\nF,N,\n",
    "quotas.csv": "Project,Minimum,Maximum\nN,1,4\nE,1,9\n",
    "marks.csv": "Name,Mark\nA,1\nB,2\nC,3\nD,4\nF,5\n",
}
SUPERVISED = (
    "Project,Minimum,Maximum,Supervisor,Supervisor capacity\nNorth,0,2,{},2\nEast,0,2,{},2\n"
)


def result(visitor):
    return visitor.session.present().result


def download(visitor):
    visitor.open("send")
    visitor.press("CSV: Letters")


def withdraw(visitor, name):
    visitor.open(f"review/person?name={name}")
    return visitor.press(f"Withdraw {name}")


@pytest.mark.parametrize("name", ["The lower quota of matching", "The --pin flag", "'t Hooft"])
def test_a_name_is_never_reworded(visitor, name):
    tables = TINY | {"quotas.csv": "Project,Minimum,Maximum\nNorth,1,2\nEast,3,3\n"}
    visitor.drop({file: text.replace("East", name) for file, text in tables.items()})
    assert f"{name}'s minimum from 3 to 2" in visitor.allocate().text
    assert f"reduce the minimum of {name} from 3 to 2" in visitor.press("Find the seat").text
    visitor.press("Apply")
    assert f"Undone: Let {name} take 2 to 3." in visitor.press("Undo").text


def test_a_mend_is_the_least_for_any_moves_and_then_moves_fewest(visitor):
    visitor.drop(FIVE)
    visitor.allocate()
    download(visitor)
    visitor.open("review/place?name=E")
    page = visitor.press("Change the size", set_quota=["E", "4", "9"])
    assert "E's minimum from 4 to 3" in page.text
    assert "2 people moved" in visitor.press("Make that change").text
    assert result(visitor).max_moves == 2


def test_taking_a_change_back_counts_moves_from_the_last_download(tiny):
    withdraw(tiny, "Ana")
    download(tiny)
    told = dict(result(tiny).matching)
    tiny.open("review")
    tiny.press("Take back")
    assert (result(tiny).previous, result(tiny).max_moves) == (told, 0)


def test_an_undone_change_that_was_sent_is_still_to_be_told(tiny):
    download(tiny)
    tiny.open("review")
    assert "anyone may move" in tiny.press("Find the seat").text
    withdraw(tiny, "Ana")
    assert "Letters for only" not in tiny.open("send").text  # A leaver gets none.
    download(tiny)
    assert "told them already" in tiny.open("send").text
    page = tiny.press("Undo")
    assert "Ana new" in page.text and "(number 2)" in page.text
    assert "told them already" not in page.text


def test_a_pin_in_one_period_keeps_that_in_another(visitor):
    visitor.drop(TINY)
    visitor.press("Save the periods", periods="am\npm")
    visitor.allocate()
    for place in ("East / am", "North / pm"):
        visitor.open("review/person?name=Ana")
        visitor.press("Pin there", pin=["Ana", place])
    assert result(visitor).instance.pinned == {"Ana / am": "East / am", "Ana / pm": "North / pm"}


def test_a_supervisor_withdraws_with_their_projects(visitor):
    visitor.drop(TINY | {"quotas.csv": SUPERVISED.format("Ito", "Ray")})
    visitor.allocate()
    visitor.open("review/place?name=Ray")
    visitor.press("Change the size", set_quota=["Ray", "1", "2"])
    visitor.open("review/place?name=Ray")
    visitor.press("Withdraw Ray, with 1 project")
    assert result(visitor).matching == {"Ana": "North", "Cy": "North"}


def test_a_group_named_like_a_project_has_no_button_that_cannot_work(visitor):
    visitor.drop(TINY | {"quotas.csv": SUPERVISED.format("North", "North")})
    visitor.allocate()
    page = visitor.press("Find the seat")
    assert "group North from 2 to 3 3 0 4 proved Change it in your table" in page.text
    page = visitor.open("review/place?name=North&group=1")
    assert "with 2 projects" in page.text and "Change the size" not in page.text


def test_a_warning_is_shown_at_every_step(visitor):
    visitor.drop(TINY | {"quotas.csv": TINY["quotas.csv"] + "Total,0,4\n"})
    visitor.allocate()
    for step in ("tables", "allocate", "review", "send"):
        assert "if it sums up the others" in visitor.open(step).text


@pytest.mark.parametrize(
    ("file", "role", "said"),
    [("choices", "period", "unknown period"), ("quotas", "open-to", "nobody has a type")],
)
def test_a_role_that_lacks_its_counterpart_is_refused(visitor, file, role, said):
    visitor.drop(TINY | {"quotas.csv": "Project,Maximum,X\nNorth,2,a\nEast,2,b\n"})
    page = visitor.press(f"columns of {file}.csv", **{"role-3": f"{file}.{role}"})
    assert said in page.text and "“Year”" not in page.text


@pytest.mark.parametrize("marks", ["Name,Mark\n{}", "Name,Mark,Tutor,Room\n{}"])
def test_marks_are_known_by_their_header_and_a_new_version_in_any_case(visitor, marks):
    rows = "".join(
        f"{n},{60.5 + i}{',x' * (marks.count(',') - 1)}\n" for i, n in enumerate("ABCDF")
    )
    visitor.drop({name: FIVE[name] for name in ("choices.csv", "quotas.csv")})
    assert "Ready: 5 people" in visitor.drop({"year3.csv": marks.format(rows)}).text
    assert "in place of year3.csv" in visitor.drop({"Year3.CSV": marks.format(rows + "\n")}).text


def test_an_example_has_the_usual_time_limit(visitor):
    visitor.open()
    visitor.press("A school")
    assert "time-limit = 60" in visitor.settings


def test_a_sheet_that_is_filled_in_later_is_read(visitor):
    import openpyxl

    def drop():
        book.save(filled := io.BytesIO())
        return visitor.drop({"template.xlsx": filled.getvalue()})

    book = openpyxl.load_workbook(io.BytesIO(visitor.open("template.xlsx").data))
    book["choices"].append(["Ana", "North"])
    book["quotas"].append(["North", 1, 2])
    drop()
    visitor.press("Draw a lottery", lottery="7")
    book["rankings"].append(["Ana", 80])
    assert "not by lottery" in drop().text
    assert 'rankings = "template (2).xlsx"' in visitor.settings
