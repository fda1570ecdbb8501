"""Messages read back as data, and edits of a settings file."""

import pytest

from hrlq_sat.formats.edit_wording import described
from hrlq_sat.formats.edits import Edit, applied, edited_text
from hrlq_sat.formats.options import as_flags
from hrlq_sat.formats.remedies import as_message
from hrlq_sat.model.intake.names import flag_with
from hrlq_sat.results.words import parse_words
from hrlq_sat.support.errors import shown

WORDS = parse_words("pupil,club")
NAMES = ["Ana", "007", "Ana Lee", "O'Neil", 'the "Ox"', "it's $5", "a: b", "x --keep-last", "名 前"]


def remedies(text, settings=None):
    return [list(own.edits) for own in as_message(text, settings or {}, WORDS).remedies]


@pytest.mark.parametrize("name", NAMES)
def test_any_name_comes_back_as_it_was(name):
    rename, without = flag_with("--rename", name, "Bo"), flag_with("--without-resident", name)
    text = f"unknown resident {shown(name)}; pass {rename} and if not, leave it out with {without}"
    assert remedies(text) == [[Edit("rename", [name, "Bo"])], [Edit("without_residents", name)]]
    columns = [f"choices.choice={name}", "choices.ignore=#3"]
    assert remedies(f"pass {as_flags({'columns': columns})}, or not") == [
        [Edit("columns", column) for column in columns]
    ]


@pytest.mark.parametrize(
    "text",
    [
        "give --rankings FILE, or --lottery SEED for one random order",
        "pass --without-resident NAME or --column choices.type=HEADER",
        "give each person a row, and use --period for several",
        "--column choices: there is no such table",
        "--carry: in the choices, no column is headed 'x'",
    ],
)
def test_a_flag_that_lacks_its_value_is_named_and_is_no_remedy(text):
    message = as_message(text, {}, WORDS)
    assert not message.remedies and message.mentions and "--" not in message.text


def test_numbers_lists_and_flags_in_force():
    assert remedies("1 move is forced; --max-moves 1 is enough.") == [[Edit("max_moves", 1)]]
    assert remedies("and --then placed as many as fit") == [[Edit("then", ["placed"])]]
    fault, own = "--set-quota 7 3 2: the lower quota is above", [7, 3, 2]
    assert remedies(fault, {"set_quota": [own]}) == [[Edit("set_quota", own, removes=True)]]


def test_the_later_edit_prevails():
    pins = [Edit("pin", ["Ana", "A"]), Edit("forbid", ["Ana", "B"]), Edit("pin", ["Ana", "B"])]
    assert applied({}, pins) == {"pin": [["Ana", "B"]]}
    assert applied({"lottery": 1}, [Edit("rankings", "m.csv")]) == {"rankings": ["m.csv"]}
    moving = {"previous": "a.csv", "max_moves": 0, "keep_placed": True, "then": ["moves", "rank"]}
    assert applied(moving, [Edit("previous")]) == {"then": ["rank"]}


def test_an_edit_keeps_comments_and_other_keys():
    text = 'format = 1\n# Why.\nthen = "rank"  # Bare.\nkeep-last = true\nseed = 3\n'
    edits = [Edit("keep_last"), Edit("without_residents", 'a "b"')]
    assert edited_text(text, edits, "s") == text.replace("keep-last = true\n", "") + (
        'without-resident = ["a \\"b\\""]\n'
    )


def test_edits_are_told_in_the_users_words_and_names_stay():
    edits = [Edit("type_quota", ["hospital staff", 0, 3]), Edit("without_residents", "Ana")]
    said = "Let each club take 0 to 3 of hospital staff; leave out Ana"
    assert described(edits, WORDS) == said


def test_a_plural_with_no_s_owns_things_with_one():
    assert parse_words("child,club").say("the residents' lists") == "the children's lists"
    assert WORDS.say("the residents' lists") == "the pupils' lists"
