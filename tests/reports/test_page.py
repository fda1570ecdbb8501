"""The report and the notebook display: parsed, and in headless Chromium."""

import re
from base64 import b64decode
from dataclasses import replace
from datetime import date
from html.parser import HTMLParser
from pathlib import Path

import pytest

import hrlq_sat
from hrlq_sat import InputError, Instance, solve, write_report
from hrlq_sat.model.instance import Group

MARKUP = '<img src=x onerror="document.title=1">'
CLOSER = "</td></table></script><b>&amp;{{ 7*7 }}"


def market(residents=3, lower=1):
    """The first resident is needed at its second choice, and envies all at its first."""
    names = [MARKUP, "Zoë", *(f"r{i}" for i in range(2, residents))]
    return Instance.from_dict(
        {
            "residents": {name: [CLOSER] for name in names} | {MARKUP: [CLOSER, "rural"]},
            "hospitals": {
                CLOSER: {"lower": residents - 2, "upper": residents - 2, "preferences": names},
                "rural": {"lower": lower, "upper": 4, "preferences": [MARKUP]},
            },
        }
    )


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attrs}

    def handle_data(self, data):
        self.text += data


def page_of(result, folder, **options):
    write_report(result, folder / "report.html", **options)
    return Parsed((folder / "report.html").read_text(encoding="utf-8"))


def test_names_are_text_and_nothing_is_fetched(tmp_path):
    carried = {"residents": {"Zoë": {MARKUP: CLOSER}}, "hospitals": {"rural": {CLOSER: MARKUP}}}
    instance = replace(
        market(), details=carried, groups={MARKUP: Group(frozenset({"rural"}), 0, 3)}
    )
    result = solve(instance, engine="sat", previous={"Zoë": MARKUP, CLOSER: None})
    page = page_of(result, tmp_path, title=MARKUP, words="<b>,<img>", commands=[MARKUP])
    assert MARKUP in page.text and CLOSER in page.text
    assert page.tags.count("script") == 1 and not {"img", "b", "link"} & set(page.tags)
    assert not {"src", "href", "onerror"} & page.attributes
    assert "url(" not in page.text and "@import" not in page.text


def test_the_verdict_claims_only_what_is_proved(tmp_path):
    assert "is proved best" in page_of(solve(market(), engine="sat"), tmp_path).text
    unproved = page_of(solve(market(), engine="sat", time_limit=0), tmp_path).text
    assert "not proved" in unproved and "time limit" in unproved and "proved best" not in unproved
    infeasible = page_of(solve(market(lower=2), engine="sat"), tmp_path)
    assert "No allocation can" in infeasible.text and "quota from 2 to 1" in infeasible.text
    assert MARKUP in infeasible.text and "img" not in infeasible.tags


def test_the_verdict_says_when_more_could_be_placed(tmp_path):
    clinics = hrlq_sat.load(Path(__file__).parents[2] / "examples" / "clinics.json")
    assert "could place 1 more" in page_of(solve(clinics, then=["placed"]), tmp_path).text
    assert "could place" not in page_of(solve(clinics, place="max"), tmp_path).text


def test_a_verdict_that_leaves_anyone_out_says_so_and_is_not_green(tmp_path):
    def verdict(instance):
        write_report(solve(instance, engine="sat", place="max"), tmp_path / "report.html")
        page = (tmp_path / "report.html").read_text(encoding="utf-8")
        return re.search(r'id="verdict" class="(\w+)">\s*<p class="lead">(.*?)</p>', page).groups()

    tone, lead = verdict(market(4))
    assert tone == "open" and "It leaves 1 resident unplaced." in lead
    assert verdict(hrlq_sat.generate(6, 2, seed=1))[0] == "good"


@pytest.mark.parametrize("header", ["Name", "Pupil"])
def test_a_carried_name_stands_beside_each_address(tmp_path, header):
    names = {"a@x.org": "Ana Silva", "b@x.org": "Bo Chen"}
    instance = Instance.from_dict(
        {
            "residents": {"a@x.org": ["art", "law"], "b@x.org": ["art"]},
            "hospitals": {
                "art": {"upper": 1, "preferences": list(names)},
                "law": {"upper": 1, "preferences": ["a@x.org"]},
            },
            "details": {"residents": {r: {"Class": "7b", header: n} for r, n in names.items()}},
        }
    )
    write_report(solve(instance, place="all", previous={"a@x.org": "art"}), tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    for table in ("envy", "changes", "assignments"):
        cells = re.search(rf'(?s)<table id="{table}".*?</table>', page)[0]
        assert set(re.findall(r"(\w@x.org)(?: \((.*?)\))?", cells)) == names.items()


def test_the_question_is_in_plain_words_under_the_date(tmp_path):
    asked = {"place": "max", "then": ["moves", "rank"], "previous": {}, "max_moves": 2}
    days = {date.today().isoformat()}
    text = page_of(solve(market(), engine="sat", **asked), tmp_path).text
    assert any(day in text for day in {*days, date.today().isoformat()})
    assert (
        "Find a feasible allocation that moves at most 2, with the greatest number placed, and "
        "then the fewest envy pairs, and then the least number moved, and then the least "
        "sum of ranks."
    ) in text


def test_an_empty_instance_has_a_report_and_a_matching_alone_has_none(tmp_path):
    empty = Instance.from_dict({"residents": {}, "hospitals": {}})
    assert "Placed 0 of 0" in page_of(solve(empty, engine="sat"), tmp_path).text
    with pytest.raises(InputError, match="Result"):
        write_report({}, tmp_path / "report.html")


def test_notebooks_show_the_answer_with_names_escaped():
    instance = market()
    result = solve(instance, engine="sat")
    for shown, expected in [
        (result, "Optimal: 1 envy pair"),
        (result, MARKUP),
        (solve(market(lower=2), engine="sat"), "Infeasible"),
        (hrlq_sat.decide(instance, 0, engine="sat"), "No:"),
        (hrlq_sat.decide(instance, 1, engine="sat"), CLOSER),
        (hrlq_sat.tradeoff(instance, engine="sat"), "1 point"),
        (hrlq_sat.compare(instance, engine="sat"), "largest-popular"),
        (hrlq_sat.explain(instance, result.matching, MARKUP, engine="sat"), MARKUP),
    ]:
        fragment = Parsed(shown._repr_html_())
        assert expected in fragment.text
        assert not {"img", "b", "script"} & set(fragment.tags)


def test_a_thousand_residents_in_chromium(browser, tmp_path):
    write_report(solve(market(1000), engine="sat", time_limit=0), tmp_path / "report.html")
    browser.get((tmp_path / "report.html").as_uri())

    def rows(table):
        return browser.execute_script(
            f"return [...document.querySelectorAll('#{table} tbody tr')]"
            ".filter(row => row.offsetHeight).map(row => [...row.cells].map(c => c.textContent))"
        )

    def search(text):
        box = browser.find_element("id", "search")
        box.clear()
        box.send_keys(text)
        return rows("assignments")

    assert len(rows("assignments")) == 1000
    assert [row[2] for row in rows("hospitals")] == ["998", "1"]
    assert [row[2] for row in rows("ranks")] == ["998", "1", "1"]
    assert rows("envy")[0][:3] == [MARKUP, "rural", CLOSER]
    assert search("ZOE") == [["Zoë", CLOSER, "1"]]
    assert search("rural") == [[MARKUP, "rural", "2"]]
    assert browser.find_element("id", "found").text == "1 of 1000"
    assert search("nobody") == []

    bar, track = (browser.find_element("css selector", f"#ranks .{c}") for c in ("bar", "track"))
    assert bar.size["width"] == track.size["width"] > 0
    assert browser.title == "Allocation report"
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []
    assert browser.execute_script("return document.body.scrollWidth <= window.innerWidth")
    assert browser.get_log("browser") == []


def department():
    """600 students with long names, some unplaced or envious, and projects of which some close."""
    students = [f"Maria-Alexandra Wolfeschlegelsteinhausen-Bergerdorff {i}" for i in range(600)]
    projects = [f"Donaudampfschifffahrtsgesellschaftskapitän and its future {i}" for i in range(40)]
    lists = {s: [projects[(i + k) % 40] for k in range(3)] for i, s in enumerate(students)}
    quotas = {"lower": 10, "upper": 18, "may_close": True}
    instance = Instance.from_dict(
        {
            "residents": lists,
            "hospitals": {
                p: quotas | {"preferences": [s for s in students if p in lists[s]]}
                for p in projects
            },
            "groups": {"Professor Featherstonehaugh": {"hospitals": projects[:3], "upper": 50}},
        }
    )
    emails = {s: {"Email": s.replace(" ", ".") + "@students.example.org"} for s in students}
    matching = {s: lists[s][i % 120 == 5] for i, s in enumerate(students) if i % 40 != 39}
    return replace(instance, details={"residents": emails}), matching


_MISFITS = """
    const scrolls = (style) => style.overflowX + style.overflowY != "visiblevisible";
    return [...document.querySelectorAll("main *:not(input)")].filter((element) =>
        element.getBoundingClientRect().right > arguments[0] + 1
        || scrolls(getComputedStyle(element))
        || (element.matches("td, th, li") && element.scrollWidth > element.clientWidth + 1)
    ).map((element) => element.outerHTML.slice(0, 80))
"""


@pytest.mark.parametrize(("medium", "width"), [("screen", 320), ("screen", 1200), ("print", 672)])
def test_nothing_scrolls_or_sticks_out_on_a_phone_or_on_a4(browser, tmp_path, medium, width):
    instance, matching = department()
    write_report(matching, tmp_path / "report.html", instance=instance, words="student,project")
    screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": width < 400}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": medium})
    try:
        browser.get((tmp_path / "report.html").as_uri())
        assert browser.execute_script(_MISFITS, width) == []
        shown = (
            "return [...document.querySelectorAll(arguments[0])].filter(e => e.offsetHeight).length"
        )
        parts = "#rosters li", "#unplaced li", "#closed tbody tr", "#assignments tbody tr"
        assert [browser.execute_script(shown, part) for part in parts] == [585, 15, 1, 600]
        assert browser.execute_script(shown, ".signatures") == (medium == "print")
        if medium == "print":
            bottom = "return document.querySelector('.signatures').getBoundingClientRect().bottom"
            assert browser.execute_script(bottom) < 500  # A page is about 1,000 high.
            pdf = b64decode(
                browser.execute_cdp_cmd("Page.printToPDF", {"preferCSSPageSize": True})["data"]
            )
            sizes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)", pdf)
            assert {(round(float(w)), round(float(h))) for w, h in sizes} == {(595, 842)}
            assert 10 < len(sizes) < 60
    finally:
        browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
        browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
