"""The shipped languages, and a user's own sentences."""

import re

import pytest
from click.testing import CliRunner

from hrlq_sat import InputError, InputWarning, Instance, Words, explain_all
from hrlq_sat.cli import main
from hrlq_sat.formats.files import edited
from hrlq_sat.formats.settings import LANGUAGES
from hrlq_sat.reports.catalogue import Catalogue, shipped_text

MARKET = Instance.from_dict(
    {
        "residents": {"ana": ["art"], "bo": ["art", "law"]},
        "hospitals": {
            "art": {"upper": 1, "preferences": ["ana", "bo"]},
            "law": {"upper": 1, "preferences": ["bo"]},
        },
    }
)
NUMBERS = ("rank", "count", "limit", "minimum", "needed", "chose", "keen")
TEXTS = ("place", "hospitals", "any-hospital", "hospital", "group", "seed", "type", "types")


def letter(language):
    return explain_all(MARKET, {"ana": "art", "bo": "law"}, language=language).letters[1].text


def keys(language):
    return re.findall(r"(?m)^([a-z-]+) =", shipped_text(language))


@pytest.mark.parametrize("language", LANGUAGES[1:])
def test_a_translation_has_every_sentence_with_the_same_names_and_says_who_made_it(language):
    assert keys(language) == keys("en") and "model-made" in shipped_text(language)
    catalogues = [Catalogue(code, Words()) for code in ("en", language)]
    for key in [key for key in keys("en")[2:] if key != "period"]:
        for number in (1, 2, 7):
            values = dict.fromkeys(NUMBERS, number) | {name: f"<{name}>" for name in TEXTS}
            ours, theirs = (catalogue.say(key, **values) for catalogue in catalogues)
            assert set(re.findall("<.*?>", ours)) == set(re.findall("<.*?>", theirs))
            assert theirs != ours and theirs.endswith(".") and "\n" not in theirs + ours


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_copy_can_have_any_sentence_changed(tmp_path, encoding):
    path = tmp_path / "mine.ftl"
    assert CliRunner().invoke(main, ["catalogue", "de", "-o", str(path)]).exit_code == 0
    assert letter(path) == letter("de")
    text = re.sub("(?m)^full = .*", "full = { $hospitals } ist überfüllt.", path.read_text("utf-8"))
    path.write_text(text, encoding, newline="\r\n")
    assert letter(path) == "Sie haben einen Platz bei law, Ihrer zweiten Wahl. art ist überfüllt."


def test_what_a_file_lacks_is_shipped_or_else_english_with_a_warning(tmp_path):
    (path := tmp_path / "mine.ftl").write_text('language = fr-CA\nfull = {""}\n')
    assert letter(path) == "Vous avez obtenu une place pour law, votre deuxième choix."
    path.write_text("language = nl\nfull = { $hospitals } is vol.\n")
    with pytest.warns(InputWarning, match="will be in English"):
        assert letter(path).endswith("second choice. art is vol.")


@pytest.mark.filterwarnings("error")
def test_a_catalogue_needs_only_the_sentences_that_are_said(tmp_path):
    before_the_rules = shipped_text("de").partition("\nperiod =")[0]
    (path := tmp_path / "mine.ftl").write_text(before_the_rules.replace("= de", "= nl"), "utf-8")
    assert letter(path) == letter("de")
    day = edited(MARKET, periods=["am", "pm"])
    with pytest.warns(InputWarning, match="it lacks period, repeat, which will be in English"):
        text = explain_all(day, {"ana / am": "art / am"}, language=path).letters[0].text
    assert text.endswith("pm: Sie haben keinen Platz erhalten. You have art in another period.")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (None, "use en, de, fr, es, or the path"),
        ("\nfull = { $hospitals is full.\n", "line 2: not valid Fluent"),
        ("fulll = Full.\n", "line 1: no letter has a sentence 'fulll'"),
        ("full = Full.\nfull = Very.\n", "line 2: 'full' is there twice"),
        ("full = { $project } is full.\n", r"full: .*project; this sentence can use .*\$hospitals"),
        ("full =\n    .short = Full.\n", "full has no text"),
        ("format = 2\n", "upgrade hrlq-sat"),
        ("language = Klingon!\n", "give a code"),
    ],
)
def test_a_faulty_catalogue_is_refused(tmp_path, text, expected):
    if text is not None:
        (tmp_path / "mine.ftl").write_text(text)
    with pytest.raises(InputError, match=expected):
        letter(tmp_path / "mine.ftl")
