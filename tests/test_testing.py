"""The strategy keeps its promises, reaches what it allows, and finds faults."""

import subprocess
import sys

import pytest
from hypothesis import Phase, find, given, settings

from hrlq_sat import InputError, Instance, audit, solve
from hrlq_sat.algorithms import mechanisms
from hrlq_sat.model.features import Feature
from hrlq_sat.testing import instances
from tests.truth import optimum

OPTION_FOR = {
    Feature.TIES: "ties",
    Feature.CLOSURES: "closures",
    Feature.PINS: "pins",
    Feature.BANS: "bans",
    Feature.MUST_PLACE: "must_place",
    Feature.GROUPS: "groups",
    Feature.TOGETHER: "together",
    Feature.TYPES: "types",
    Feature.EXCLUSIVE: "exclusive",
}
EVERYTHING = dict.fromkeys(OPTION_FOR.values(), True)
UNSHRUNK = settings(phases=[Phase.generate], max_examples=1000)


@given(instances(5, 3, feasible=True, **EVERYTHING))
def test_a_feasible_instance_is_feasible_whatever_its_features(instance):
    assert 1 <= len(instance.residents) <= 5 and 1 <= len(instance.hospitals) <= 3
    assert Instance.from_dict(instance.to_dict()) == instance
    assert optimum(instance, "envy-pairs") is not None


@given(instances(4, 3, complete_lists=True))
@settings(max_examples=30)
def test_no_feature_appears_unasked(instance):
    assert not instance.features
    assert instance.pair_count == len(instance.residents) * len(instance.hospitals)


@pytest.mark.parametrize("feature", Feature)
def test_each_feature_can_be_drawn_alone(feature):
    allowed = instances(4, 3, **{OPTION_FOR[feature]: True})
    assert find(allowed, lambda one: one.features, settings=UNSHRUNK).features == {feature}


@pytest.mark.parametrize("least", [None, 1])
def test_infeasible_markets_and_forced_envy_are_drawn(least):
    assert find(instances(5, 3), lambda one: optimum(one, "envy-pairs") == least, settings=UNSHRUNK)


def test_a_fault_shrinks_to_a_small_market():
    def breaks_a_quota(instance):
        return not audit(instance, mechanisms.resident_proposing(instance)).feasible

    found = find(instances(6, 2, feasible=True), breaks_a_quota)
    assert len(found.residents) <= 2 and len(found.hospitals) == 2


@given(instances(5, 3, **EVERYTHING))
@settings(max_examples=50)
def test_solve_agrees_with_enumeration(instance):
    assert solve(instance, engine="brute").value == optimum(instance, "envy-pairs")


@given(instances(feasible=True))
def test_our_mechanisms_keep_their_promises_on_larger_markets(instance):
    assert not audit(instance, mechanisms.resident_proposing(instance)).blocking_pairs
    assert audit(instance, mechanisms.largest_popular(instance)).feasible
    if (matching := mechanisms.maximal_envy_free(instance)) is not None:
        report = audit(instance, matching)
        assert report.feasible and not report.envy_pairs


@pytest.mark.parametrize("size", [0, -1, 2.5, "3"])
def test_a_bad_size_is_refused_at_once(size):
    with pytest.raises(InputError, match="max_hospitals"):
        instances(max_hospitals=size)


def test_only_the_strategy_needs_hypothesis():
    script = (
        "import sys; sys.modules['hypothesis'] = None;"
        "from hrlq_sat import check_mechanism; import hrlq_sat.testing"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stderr.endswith("needs Hypothesis; run: pip install hypothesis\n")
