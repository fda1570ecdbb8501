"""Both worked examples in Chromium, from dropped files to downloaded letters."""

import csv
from pathlib import Path

import pytest

import hrlq_sat
from tests.web.visitor import EXAMPLES, prepare_an_endless_search

pytestmark = pytest.mark.filterwarnings("ignore::hrlq_sat.InputWarning")

PHONE = {"width": 320, "height": 700, "deviceScaleFactor": 1, "mobile": False}
DROP = """
const dataTransfer = new DataTransfer();
for (const [name, text] of arguments[0]) dataTransfer.items.add(new File([text], name));
document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
"""
HAS_ARRIVED = "return !window.isOld && document.readyState == 'complete' && !window.progress"
UNFOLD = "for (const part of document.querySelectorAll('details')) part.open = true"


class User:
    def __init__(self, browser, address, downloads):
        self.browser, self._downloads = browser, downloads
        behaviour = {"behavior": "allow", "downloadPath": str(downloads)}
        browser.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)
        browser.get(address)

    @property
    def text(self):
        return " ".join(self.find("//main").text.split())

    def find(self, path):
        return self.browser.find_element("xpath", path)

    def control(self, label):
        return self.find(f'//*[self::button or self::a][contains(normalize-space(), "{label}")]')

    def until(self, condition):
        from selenium.common import WebDriverException
        from selenium.webdriver.support.wait import WebDriverWait

        WebDriverWait(self.browser, 120, 0.03, [WebDriverException]).until(lambda _: condition())

    def leave_by(self, action, *arguments):
        """Wait for the next page, and for the end of any search."""
        self.browser.execute_script("window.isOld = true")
        action(*arguments)
        self.until(lambda: self.browser.execute_script(HAS_ARRIVED))

    def click(self, label):
        """By script, which is several times quicker than the driver's own click."""
        self.leave_by(self.browser.execute_script, "arguments[0].click()", self.control(label))

    def type(self, *keys):
        from selenium.webdriver import ActionChains

        ActionChains(self.browser, duration=0).send_keys(*keys).perform()

    def tab_to(self, label):
        for _ in range(40):
            self.type("\t")
            if label in self.browser.switch_to.active_element.accessible_name:
                return
        pytest.fail(f"the keyboard does not reach {label}")

    def enter(self, label, text=""):
        """With the keyboard alone."""
        self.tab_to(label)
        self.leave_by(self.type, text + "\n")

    def fill(self, name, *texts):
        self.browser.execute_script(UNFOLD)
        for field, text in zip(self.browser.find_elements("name", name), texts, strict=False):
            field.send_keys(text)

    def drop(self, files):
        self.leave_by(self.browser.execute_script, DROP, list(files.items()))

    def download(self, label, name):
        self.control(label).click()
        path = self._downloads / name
        self.until(lambda: path.exists() and path.stat().st_size)
        return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))

    def check_the_page(self):
        """With everything unfolded: accessible, no wider than a phone, and with no error."""
        axe = pytest.importorskip("axe_selenium_python").Axe(self.browser)
        self.browser.execute_script(UNFOLD)
        axe.inject()
        found = axe.run(options={"resultTypes": ["violations"]})["violations"]
        assert not (serious := [v for v in found if v["impact"] in ("serious", "critical")]), (
            axe.report(serious)
        )
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", PHONE)
        assert self.browser.execute_script("return document.documentElement.scrollWidth") <= 320
        self.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
        assert self.browser.get_log("browser") == []


@pytest.fixture
def user(browser, served, tmp_path):
    yield User(browser, served[1], tmp_path)
    browser.get("about:blank")
    browser.get_log("browser")


def tables(example, *names):
    return {name: Path(EXAMPLES, example, name).read_text(encoding="utf-8") for name in names}


def assert_true_to_the_example(letters, example, period_columns=()):
    """The places are optimal for the example as the manual reads it, and so are the letters."""
    settings = hrlq_sat.load_settings(EXAMPLES / example / "allocation.toml")
    who = settings.words.resident.one
    matching = {f"{row[who]} / {p}": f"{row[p]} / {p}" for row in letters for p in period_columns}
    matching = matching or {row[who]: row["project"] for row in letters}
    best = hrlq_sat.solve(settings.instance, place="max")
    report = hrlq_sat.audit(settings.instance, matching)
    assert (report.feasible, report.placed, len(report.envy_pairs)) == (
        True,
        best.placed,
        best.value,
    )
    written = hrlq_sat.explain_all(settings.instance, matching, words=settings.words).letters
    assert {row[who]: row["message"] for row in letters} == {x.resident: x.text for x in written}


def test_projects_with_an_ambiguous_table_and_a_late_dropout(user, tmp_path):
    user.check_the_page()
    files = tables("projects", "responses.csv", "quotas.csv", "marks.csv", "roster.csv")
    files["quotas.csv"] = files["quotas.csv"].replace("Minimum", "Min GPA")
    files["marks.csv"] = files["marks.csv"].replace("Bilal", "Bilall")
    user.drop(files)
    assert "Which of these is right?" in user.text
    user.check_the_page()
    user.click("Robotics: 3 to 6")
    user.check_the_page()
    user.click("Keep the last of several answers")
    user.click("Match these names")
    assert "1 person gave no choices: Noor" in user.text
    user.click("Let them go anywhere")
    user.find("//label[contains(normalize-space(), 'results: Email')]").click()
    user.click("columns of roster.csv")
    user.find("//input[@name='word']").clear()
    user.fill("word", "student", "", "supervisor")
    user.click("Use these words")
    assert "Ready: 31 students, 6 projects" in user.text

    user.enter("Next: allocate")
    user.check_the_page()
    user.tab_to("How many to place")
    user.enter("Allocate")
    assert "proved best" in user.text and "5 envy pairs" in user.text
    user.click("Draw the trade-off")
    user.click("Find the seat")
    assert "raise the maximum of Security" in user.text
    user.check_the_page()
    user.click("Robotics")
    user.check_the_page()
    user.click("Send")
    letters = user.download("CSV: Letters", "letters.csv")
    assert_true_to_the_example(letters, "projects")
    assert letters[0]["Email"].endswith("@example.org")

    user.enter("Review")
    user.enter("Find a student", "kof")
    user.check_the_page()
    user.enter("Withdraw Kofi")
    user.enter("Next: send")
    assert "Who must be told" in user.text and "Kofi left Formal methods" in user.text
    user.check_the_page()
    (moved,) = user.download("The same as CSV", "changed-letters.csv")
    assert moved["message"].startswith("You have a place at Formal methods")

    marks = tmp_path / "folder" / "marks.csv"
    assert marks.read_text() == files["marks.csv"]
    user.leave_by(marks.write_text, files["marks.csv"].replace("Ada,61", "Ada,99"))
    assert "There is no allocation for these tables" in user.text
    user.check_the_page()


def test_the_activity_day(user):
    periods = ("Morning", "Midday", "Afternoon")
    chosen = "\n".join(
        str(EXAMPLES / "activity-day" / n) for n in ("responses.csv", "activities.csv")
    )
    user.leave_by(user.find("//input[@type='file']").send_keys, chosen)
    user.fill("periods", "\n".join(periods))
    user.click("Save the periods")
    user.fill("lottery", "2026")
    user.click("Draw a lottery")
    user.click("as: team")
    for field in user.browser.find_elements("name", "word"):
        field.clear()
    user.fill("word", "pupil", "activity")
    user.click("Use these words")
    user.click("Next: allocate")
    user.fill("apart", "Gus", "Finn")
    user.click("Keep them apart")
    user.fill("type_quota", "Year 7", "", "3")
    user.click("Set this limit")
    user.fill("then", "Give the most")
    user.leave_by(user.find("//button[.='Allocate']").send_keys, "\n")
    assert "Placed 72 of 72" in user.text and "choices is 43 and 64" in user.text
    user.click("Next: send")
    letters = user.download("CSV: Letters", "letters.csv")
    assert_true_to_the_example(letters, "activity-day", periods)

    user.click("Review")
    user.click("Cleo / Afternoon")
    user.click("Withdraw from Afternoon only")
    assert "0 pupil-periods moved, 1 left" in user.text


def test_the_page_of_a_running_search(user, served, tmp_path):
    user.browser.get("about:blank")  # An open page would reload itself as the files appear.
    prepare_an_endless_search(tmp_path / "folder")
    user.browser.get(f"{served[1]}allocate")
    user.find("//button[.='Allocate']").click()
    user.until(lambda: "None can have less" in user.text)
    user.check_the_page()
    user.enter("Stop")
    assert "not proved to be the best" in user.text
