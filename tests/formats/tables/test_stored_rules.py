"""The rules in the tables that `save` writes."""

import random
from pathlib import Path

import pytest

from hrlq_sat import InputError, load, save
from hrlq_sat.formats.renumbering import renumbered
from tests.truth import tiny_instance, with_rules

SAMPLE = Path(__file__).parents[2] / "samples" / "instance-3-rules.csv"


def test_the_sample_reads_whole():
    assert load(SAMPLE) == load(SAMPLE.with_suffix(".json"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("format", ["csv", "tsv", "xlsx", "ods"])
def test_rules_read_back(tmp_path, format):
    for seed in range(8):
        rng = random.Random(seed)
        instance = with_rules(rng, tiny_instance(rng, constraints=True))
        for own in (instance, renumbered(instance)):
            save(own, tmp_path / "market", format)
            assert load(tmp_path / "market") == own


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("apart,1,a", "unknown rule 'apart'"),
        ("together,,a", "name of the team"),
        ("together,1,a,x", "takes no hospital"),
        ("together,1,c", "unknown resident 'c'"),
        ("exclusive,1,a", "hospital"),
        ("type quota,t,,x,1", "unknown type 't'"),
        ("type,t,a\ntype quota,t,,x,1\ntype quota,t,,x,,1", "two quotas"),
        ("type,t,a\ntype quota,t,,x,2,1", "above its upper quota"),
    ],
)
def test_faulty_rows(file, rows, expected):
    tables = "[choices]\nName,Choice 1\na,x\nb,x\n[quotas]\nx,2\n[instance rules]\n"
    with pytest.raises(InputError, match=expected):
        load(file(f"{tables}rule,name,resident,hospital,lower,upper\n{rows}"), lottery=1)
    with pytest.raises(InputError, match="head the columns"):
        load(file(tables + rows), lottery=1)
