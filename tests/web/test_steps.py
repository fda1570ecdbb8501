"""Each step does what the command line does, and offers a remedy for what stands in the way."""

import csv
import io
import json
import re
import shutil

import pytest
from click.testing import CliRunner

import hrlq_sat
from hrlq_sat.cli import main
from tests.web.visitor import TINY

pytestmark = pytest.mark.filterwarnings("ignore::hrlq_sat.InputWarning")


def run(*arguments):
    done = CliRunner().invoke(main, [*map(str, arguments)])
    assert done.exit_code == 0, done.output
    return done.stdout


def rows(page):
    return list(csv.DictReader(io.StringIO(page.data.decode("utf-8-sig"))))


def instance(visitor):
    return hrlq_sat.load(visitor.folder / "allocation.toml")


def assert_as_the_command_line(visitor, scratch):
    settings, matching = visitor.folder / "allocation.toml", scratch / "allocation.csv"
    run("solve", settings, "-o", matching)
    run("explain", settings, matching, "--all", "-o", scratch / "letters.csv")
    visitor.open("send")
    assert visitor.press("CSV: Allocation").data == matching.read_bytes()
    assert visitor.press("CSV: Letters").data == (scratch / "letters.csv").read_bytes()
    (scratch / "proof.json").write_bytes(visitor.press("Certificate").data)
    (scratch / "today.json").write_bytes(visitor.press("Today's data").data)
    for market in (settings, scratch / "today.json"):
        assert run("verify", market, scratch / "proof.json").startswith("Valid. optimal")


def test_the_command_line_repeats_the_page_also_after_a_dropout(projects, tmp_path):
    assert_as_the_command_line(projects, tmp_path)
    projects.open("review/person?name=kofi")
    assert "1 student moved, 1 left" in projects.press("Withdraw Kofi").text
    assert "max-moves = 1" in projects.settings
    assert_as_the_command_line(projects, tmp_path)
    assert [row["change"] for row in rows(projects.press("The same as CSV"))] == ["moved"]
    assert re.search("Who must be told .* moved .* Kofi left", projects.page.text)


def test_moves_and_letters_count_from_what_was_downloaded(projects):
    projects.open("send")
    told = {row["student"]: row["project"] for row in rows(projects.press("CSV: Letters"))}
    for name, button in (("Kofi", "Withdraw"), ("Dev", "Forbid Compilers")):
        projects.open(f"review/person?name={name}")
        projects.press(button)
    result = projects.session.present().result
    assert result.previous == told
    projects.open("send")
    changed = {name for name, place in result.matching.items() if place != told[name]}
    assert {row["student"] for row in rows(projects.press("The same as CSV"))} == changed
    assert len(changed) == result.max_moves > 1


def test_saved_settings_open_and_keep_what_the_page_does_not_show(visitor):
    for name, text in TINY.items():
        (visitor.folder / name).write_text(text)
    choices, quotas, marks = (visitor.folder / name for name in TINY)
    path = visitor.folder / "allocation.toml"
    tables = ("--choices", choices, "--quotas", quotas, "--rankings", marks)
    flags = ("--engine", "brute", "--then", "placed", "--then", "rank", "--time-limit", 20.5)
    run("solve", *tables, *flags, "--place", 2, "--save-settings", path)
    path.write_text(before := "# Mine.\n" + path.read_text() + "seed = 7  # Lucky.\n")
    assert "proved best" in visitor.allocate().text
    assert visitor.settings == before
    assert "Certificate" not in visitor.open("send").text
    visitor.allocate(place="all")
    assert visitor.settings == before.replace("place = 2", 'place = "all"')


def test_an_instance_file_is_allocated_too(visitor):
    market = hrlq_sat.generate(6, 2).to_dict()
    assert "Ready: 6 people" in visitor.drop({"market.json": json.dumps(market)}).text
    assert "proved best" in visitor.allocate().text


def test_tables_that_are_in_the_folder_are_suggested(visitor):
    for name, text in TINY.items():
        (visitor.folder / name).write_text(text)
    visitor.open()
    assert "Ready: 3 people, 2 projects" in visitor.press("Save what the files hold").text


def test_the_blank_template_is_read_once_filled(visitor):
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(visitor.open("template.xlsx").data))
    book["choices"].append(["Ana", "North"])
    book["quotas"].append(["North", 1, 2])
    book.save(filled := io.BytesIO())
    assert "who has priority" in visitor.drop({"template.xlsx": filled.getvalue()}).text
    assert "Ready: 1 person" in visitor.press("Draw a lottery", lottery="7").text
    assert instance(visitor).origin.lottery == 7


def test_a_doubt_is_a_choice_between_readings(visitor):
    grid = "Name,North,East\nAna,1,2\nBo,2,1\nCy,1,2\n"
    assert "Which of these is right?" in visitor.drop(TINY | {"choices.csv": grid}).text
    assert "The tables come first" in visitor.open("allocate").text
    visitor.open("tables")
    visitor.press("Ana: East, then North")
    assert instance(visitor).residents["Bo"] == (("North",), ("East",))


def test_a_warning_offers_the_present_reading_first(visitor):
    choices = (
        "Name,First choice,Last year's project\nAna,North,East\nBo,East,North\nCy,North,East\n"
    )
    page = visitor.drop(TINY | {"choices.csv": choices})
    first, second = (b["label"] for b in page.buttons if b["label"].startswith("3 people"))
    assert "read now" in first and "then" not in first and "then" in second
    assert "Please check" not in visitor.press("read now").text
    assert instance(visitor).residents["Ana"] == (("North",),)


def test_a_role_is_changed_from_the_list_and_forgotten_again(visitor):
    visitor.drop(TINY)
    visitor.press("columns of choices.csv", **{"role-3": "choices.ignore", "carry-1-3": "on"})
    assert instance(visitor).residents["Ana"] == (("North",),)
    assert instance(visitor).details["residents"]["Ana"] == {"Second choice": "East"}
    visitor.press("Forget my corrections")
    assert instance(visitor).residents["Ana"] == (("North",), ("East",))


def test_unknown_names_are_matched_together(visitor):
    choices = "Name,First choice,Second choice\nAnna,Nort,East\nBo,North,Gone\nCy,North,\n"
    page = visitor.drop(TINY | {"choices.csv": choices})
    assert "3 names that the tables do not agree on" in page.text and "--" not in page.text
    assert "Ready" in visitor.press("Match these names", **{"leave-2": "on"}).text
    assert instance(visitor).to_dict()["residents"] == {
        "Anna": ["North", "East"],
        "Bo": ["North"],
        "Cy": ["North"],
    }


def test_missing_answers_and_marks_each_have_a_remedy(visitor):
    marks, roster = "Name,Mark\nAna,90\nCy,70\nDee,60\n", "Name\nAna\nBo\nCy\nDee\n"
    page = visitor.drop(TINY | {"marks.csv": marks, "roster.csv": roster})
    assert "1 person gave no choices: Dee." in page.text and "that they chose: Bo." in page.text
    visitor.press("Consider them")
    visitor.press("Let them go anywhere")
    assert instance(visitor).residents["Bo"] == (("North",), ("East",))
    assert instance(visitor).residents["Dee"] == (("North", "East"),)


def test_a_setting_that_the_tables_outgrew_can_be_taken_back(tiny):
    tiny.open("review/person?name=Bo")
    tiny.press("Withdraw Bo", how="afresh")
    tiny.drop({name: re.sub("Bo,.*\n", "", text) for name, text in TINY.items()})
    assert "Ready: 2 people" in tiny.press("Take back “Leave out Bo”").text


def test_it_goes_on_without_an_earlier_allocation_that_was_deleted(tiny):
    tiny.open("review/person?name=Bo")
    tiny.press("Withdraw Bo", how="fewest")
    shutil.rmtree(tiny.folder / "allocation-files")
    tiny.open("tables")
    assert "Ready: 2 people" in tiny.press("Go without that file").text
    assert "proved best" in tiny.allocate().text and "moves" not in tiny.settings


def test_an_impossible_size_is_refused_and_an_infeasible_one_mended(tiny):
    before = tiny.settings
    tiny.open("review/place?name=East")
    page = tiny.press("Change the size", set_quota=["East", "3", "2"])
    assert "above its maximum" in page.text and tiny.settings == before
    tiny.open("review/place?name=East")
    page = tiny.press("Change the size", set_quota=["East", "3", "3"])
    assert "No allocation can meet the requirements" in page.text
    assert "reduce the minimum of East from 3 to 2" in tiny.press("Find the seat").text
    assert "There is no allocation to send" in tiny.open("send").text
    tiny.open("review")
    assert "proved best" in tiny.press("Make that change").text
    assert instance(tiny).hospitals["East"].lower == 2


def test_a_search_cut_short_is_not_called_best(projects):
    (projects.folder / "allocation.toml").write_text(projects.settings + "seed = 1\n")
    page = projects.allocate(time_limit="0")
    assert "not proved to be the best" in page.text and "proved best" not in page.text
    assert "proved best" in projects.press("Search again").text
    assert "did no better" in projects.allocate(time_limit="0").text
    assert "proved best" in projects.page.text


def test_people_by_supervisor_and_the_tradeoff(projects):
    assert "Helga 11 placed, takes 0 to 11: full" in projects.open("review?by=supervisor").text
    assert "The whole curve, proved: 5 points" in projects.press("Draw the trade-off").text
    page = projects.press("at least 27")
    assert "Without a place: 4" in page.text
    assert page.text.index("Without a place") < page.text.index("placed, takes")
    assert projects.session.present().result.value == 2


def test_each_option_of_the_advice_gives_what_it_promised(projects):
    settings = hrlq_sat.load_settings(projects.folder / "allocation.toml")
    options = hrlq_sat.advise(settings.instance, **settings.question).options
    assert "raise the maximum of Security from 5 to 6" in projects.press("Find the seat").text
    assert {option.changes[0].kind for option in options} == {"hospital", "group"}
    for option in options:
        page = projects.press(f"{option.changes[0].name} from")
        stages = projects.session.present().result.stages
        assert {stage.name: stage.value for stage in stages} == option.values
        assert "Apply" not in page.text and "Apply" in projects.press("Undo").text


def test_letters_are_previewed_in_their_language(tiny):
    tiny.open("send")
    page = tiny.press("Save", language="de")
    matching = tiny.session.present().result.matching
    letters = hrlq_sat.explain_all(instance(tiny), matching, language="de").letters
    assert letters[1].text in page.text and "no native speaker" in page.text
    assert [row["message"] for row in rows(tiny.press("CSV: Letters"))] == [x.text for x in letters]
