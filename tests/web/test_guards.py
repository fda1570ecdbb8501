"""The page holds personal data, and must never lose or misreport the user's work."""

import csv
import io
import json

import pytest

from hrlq_sat.support import limits
from tests.web.visitor import BASE, PORT, TINY, TOKEN, Visitor

STEPS = ("tables", "allocate", "review", "send")


@pytest.mark.parametrize(
    ("path", "headers"),
    [
        ("/", {}),
        ("/tables", {}),
        ("/static/page.css", {}),
        (f"/{TOKEN}x/tables", {}),
        (f"/{TOKEN[:-1]}/tables", {}),
        ("/ü/tables", {}),
        (f"/{TOKEN}/tables", {"Host": f"example.invalid:{PORT}"}),
        (f"/{TOKEN}/tables", {"Host": "127.0.0.1:1"}),
        (f"/{TOKEN}/tables", {"Origin": "http://example.invalid"}),
        (f"/{TOKEN}/tables", {"Origin": "http://127.0.0.1:1"}),
        (f"/{TOKEN}/undo", {"Origin": "null"}),
    ],
)
def test_only_our_own_page_with_the_token_is_let_in(visitor, path, headers):
    before = (visitor.drop(TINY), visitor.settings)[1]
    form = {"revision": visitor.page.revision}
    for method in ("GET", "POST"):
        response = visitor.client.open(BASE + path, method=method, headers=headers, data=form)
        assert response.status_code == 403
        assert "Ana" not in response.text and TOKEN not in response.text
    assert visitor.settings == before


def test_nothing_is_cached_or_loaded_from_elsewhere(tiny):
    for path in (*STEPS, "static/page.js", "no-such-page"):
        headers = tiny.open(path).headers
        assert headers["Cache-Control"] == "no-store"
        assert headers["Content-Security-Policy"].startswith("default-src 'none';")
        assert "unsafe" not in headers["Content-Security-Policy"]
        assert b"http" not in tiny.page.data


@pytest.mark.parametrize("key", ["choices", "roster", "previous", "language", "link", "absolute"])
def test_settings_cannot_make_it_read_outside_the_folder(visitor, tmp_path, key):
    visitor.drop(TINY)
    secret = tmp_path / "secret.csv"
    secret.write_text("Name,First choice\nConfidential,North\n")
    (visitor.folder / "link.csv").symlink_to(secret)
    path = {"link": "link.csv", "absolute": str(secret)}.get(key, "../secret.csv")
    name = "choices" if key in ("link", "absolute") else key
    kept = [line for line in visitor.settings.splitlines() if not line.startswith(name)]
    (visitor.folder / "allocation.toml").write_text("\n".join([*kept, f'{name} = "{path}"']))
    assert "opens nothing outside its folder" in visitor.open("tables").text
    for step in STEPS:
        assert b"Confidential" not in visitor.open(step).data


def test_no_path_or_file_name_leads_outside(tiny, tmp_path):
    (tmp_path / "secret.csv").write_text("Confidential")
    for path in ("static/../app.py", "static/..%2fapp.py", "../secret.csv", "choices.csv"):
        assert tiny.open(path).status in (403, 404)
    tiny.open("send")
    assert tiny.post("send/download", file="../../secret.csv").status == 404
    tiny.drop({"../../escaped.csv": "Name\nAna\n", "allocation.toml": "format = 9"})
    assert sorted(path.name for path in tmp_path.iterdir()) == ["folder", "secret.csv"]
    assert (tiny.folder / "escaped.csv").exists() and "format = 1" in tiny.settings
    answer = tiny.client.post(
        f"{BASE}/{TOKEN}/undo", data={"revision": tiny.page.revision, "back": "//example.invalid"}
    )
    assert answer.location.startswith(f"/{TOKEN}/")


def test_a_file_over_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2000)
    visitor = Visitor(tmp_path)
    page = visitor.drop({"choices.csv": "x" * 2001})
    assert page.status == 413 and "too large" in page.text
    assert list(tmp_path.iterdir()) == []
    visitor.drop(TINY)
    (tmp_path / "marks.csv").write_text("x" * 2001)
    assert "above the limit of 2,000" in visitor.open("tables").text


def test_hostile_names_stay_text(visitor):
    person, place = "<img src=x onerror=alert(1)>'{{7*7}}", "</title><marquee>{0} & hospital"
    named = {n: t.replace("Bo", person).replace("North", place) for n, t in TINY.items()}
    visitor.drop({f"<u>{name}": text for name, text in named.items()})
    visitor.allocate()
    visitor.open("review/person?name=img")
    visitor.press("Pin here")
    assert visitor.session.present().result.matching[person] == place
    assert f"Pin {person} to {place}" in visitor.page.text
    for path in (*STEPS, "review/person?name=img", "review/person?name=<marquee>"):
        page = visitor.open(path)
        assert page.tags.isdisjoint({"img", "marquee", "u"})
        assert person in page.text or path.endswith(">")
    visitor.open("send")
    assert b"<img" not in visitor.press("To print").data


def test_the_tables_are_never_changed(tiny):
    corrected = TINY["marks.csv"].replace("Bo,70", "Bo,99")
    page = tiny.drop({"marks.csv": corrected})
    assert "marks (2).csv is now read in place of marks.csv" in page.text
    tiny.allocate()
    assert tiny.session.present().result.value == 1
    tiny.open("tables")
    tiny.press("Start again")
    tiny.press("Final-year projects")
    assert 'rankings = "marks (3).csv"' in tiny.settings
    assert "Ready: 31 students" in tiny.page.text
    assert {name: (tiny.folder / name).read_text() for name in TINY} == TINY


def test_two_tabs_do_not_overwrite_each_other(tiny):
    other = Visitor(tiny.folder, tiny.session)
    other.open("review/person?name=Ana")
    sender = Visitor(tiny.folder, tiny.session)
    sender.open("send")
    tiny.open("review/person?name=Bo")
    tiny.press("Withdraw")
    after = tiny.settings
    assert other.press("Withdraw").status == 409
    assert sender.press("Excel: Letters").status == 409
    assert tiny.settings == after and "Ana" not in after


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("marks.csv", "Bo,70", "Bo,99"),
        ("quotas.csv", "North,1,2", "North,1,3"),
        ("choices.csv", "Cy,North,\n", "Cy,East,\n"),
        ("allocation.toml", 'place = "max"', 'place = "any"'),
    ],
)
def test_a_change_outside_the_page_ends_the_result(tiny, file, old, new):
    shown, original = tiny.open("send"), (tiny.folder / file).read_text()
    (tiny.folder / file).write_text(original.replace(old, new))
    assert tiny.press("Excel: Letters").status == 409
    assert json.loads(tiny.open("revision").data)["revision"] != shown.revision
    for path in ("review", "send", "review/person?name=Bo"):
        assert "There is no allocation for these tables" in tiny.open(path).text
    assert tiny.post("send/download", file="letters.csv").status == 404
    (tiny.folder / file).write_text(original)
    assert "proved best" in tiny.open("review").text


def test_a_corrected_address_reaches_the_letters_without_a_new_search(projects):
    roster = projects.folder / "roster.csv"
    roster.write_text(roster.read_text().replace("ada@example.org", "new@example.org"))
    projects.open("send")
    rows = csv.DictReader(io.StringIO(projects.press("CSV: Letters").data.decode("utf-8-sig")))
    assert [row["Email"] for row in rows if row["student"] == "Ada"] == ["new@example.org"]


def test_a_restart_keeps_the_result_and_the_undo(tiny):
    before, matching = tiny.settings, tiny.session.present().result.matching
    tiny.open("review/person?name=Bo")
    tiny.press("Pin here", how="fewest")
    again = Visitor(tiny.folder)
    assert "Pin Bo to North" in again.open().text and "proved best" in again.page.text
    assert again.session.present().result.matching["Bo"] == "North"
    assert "proved best" in again.press("Undo").text
    assert (again.settings, again.session.present().result.matching) == (before, matching)


def test_undo_sets_an_edit_by_hand_aside(tiny):
    before = tiny.settings
    (tiny.folder / "allocation.toml").write_text("place = = 3")
    assert "not valid TOML" in tiny.open().text
    tiny.press("Undo: The edit of allocation.toml")
    assert tiny.settings == before
    assert (tiny.folder / "edited allocation.toml").read_text() == "place = = 3"


@pytest.mark.parametrize("damage", ["", "[]", '{"steps": 3}', "moved"])
def test_damage_to_its_own_files_is_no_result(tiny, damage):
    for path in (tiny.folder / "allocation-files").iterdir():
        moved = path.read_text().replace('"Ana": "North"', '"Ana": "East"')
        path.write_text(
            moved.replace('"Bo": "East"', '"Bo": null') if damage == "moved" else damage
        )
    assert "There is no allocation" in Visitor(tiny.folder).open("review").text


def test_a_faulty_change_changes_nothing(tiny):
    before = tiny.settings
    for edits in (
        "{",
        "[3]",
        '[["x", 1]]',
        '[["pin", "Ana"]]',
        '[["then", 3]]',
        '[["place", "x"]]',
    ):
        assert "That did not work" in tiny.post("change", edits=edits, back="tables").text
        assert tiny.settings == before
