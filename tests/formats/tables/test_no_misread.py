"""Nearly any table gives its instance, and the others print flags that do."""

import os
import random
import re
import shlex
import warnings
from collections import Counter

from hrlq_sat import InputError
from tests.formats.tables.forms import WORDINGS, random_tables
from tests.formats.tables.test_layouts import unordered, untidy

SEEDS = range(int(os.environ.get("HRLQ_SAT_TABLE_SEEDS", 200)))
NAME = r"--(?:column|values|rankings-values|match-names|\w+-layout)"
FLAG = NAME + r""" (?:'[^']*'|"[^"]*"|[^\s,;:'"])+"""


def offers(message):
    """The options of each run of flags in a message, but those that confirm what was read."""
    message = re.sub(r"\(to confirm it, pass .*\)", "", message)
    for run in re.findall(rf"{FLAG}(?: {FLAG})*", message):
        words = shlex.split(run)
        pairs = list(zip(words[::2], words[1::2], strict=True))
        options = {flag[2:].replace("-", "_"): value for flag, value in pairs if flag != "--column"}
        yield options | {"columns": [value for flag, value in pairs if flag == "--column"]}


def outcome(tables, parts, **options):
    """The instance or None, and what was said against it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            return unordered(tables(*parts, **options)), [str(w.message) for w in caught]
        except InputError as error:
            return None, list(error.problems)


def is_reached(tables, parts, expected, options, steps=4):
    """Whether pasting printed flags, one reading for each doubt, ends in `expected`."""
    instance, messages = outcome(tables, parts, **options)
    if instance == expected or not steps:
        return instance == expected
    for offer in offers("\n".join(messages)):
        more = options | offer | {"columns": [*options["columns"], *offer["columns"]]}
        if is_reached(tables, parts, expected, more, steps - 1):
            return True
    return False


def test_nearly_all_are_read_at_once_and_the_printed_flags_give_the_rest(tables):
    verdicts = Counter()
    for seed in SEEDS:
        parts, instance = random_tables(random.Random(seed))
        read, messages = outcome(tables, parts)
        if read == unordered(instance):
            verdicts["right"] += 1
            continue
        verdicts["refused" if read is None else "warned"] += 1
        assert messages, f"seed {seed} is misread in silence"
        assert is_reached(tables, parts, unordered(instance), {"columns": []}), seed
    assert verdicts["right"] >= 0.9 * len(SEEDS) and verdicts["warned"] <= 0.02 * len(SEEDS)


def test_how_a_table_is_saved_makes_no_difference(tables):
    for seed in SEEDS[:40]:
        rng = random.Random(seed)
        parts, _ = random_tables(rng, WORDINGS[:1])
        saved = [untidy(rows, rng) for rows in parts]
        assert outcome(tables, saved)[0] == outcome(tables, parts)[0], seed
