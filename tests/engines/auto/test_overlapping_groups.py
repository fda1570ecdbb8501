"""Groups that cut across each other, which no flow holds."""

import random
from dataclasses import replace

import pytest

from hrlq_sat import generate, solve, verify
from hrlq_sat.algorithms.feasibility import check_feasibility
from hrlq_sat.algorithms.quota_flow import mended
from hrlq_sat.engines.auto.sat_lane import SatLane
from hrlq_sat.model.instance import Group


def with_groups(residents, hospitals, lower, upper, groups):
    """Everyone lists every hospital. A group is its hospitals' numbers and its quotas."""
    market = generate(residents, hospitals, list_length=hospitals, seed=1)
    names = list(market.hospitals)
    return replace(
        market,
        hospitals={
            name: replace(h, lower=lower, upper=upper) for name, h in market.hospitals.items()
        },
        groups={
            f"g{i}": Group(frozenset(names[h] for h in members), *quotas)
            for i, (members, *quotas) in enumerate(groups)
        },
    )


@pytest.fixture
def without_sat(monkeypatch):
    monkeypatch.setattr(SatLane, "advance", lambda *_: None)


@pytest.mark.parametrize("place", ["any", "max", "all"])
def test_prices_prove_infeasibility_and_the_reason_spares_the_innocent(without_sat, place):
    """g1 needs 27, and the two hospitals outside it 12: one more than there are."""
    groups = [((1, 2, 3, 4), 15, 24), ((0, 1, 2, 3), 27, 27), ((2, 5), 12, 12)]
    market = with_groups(38, 6, 6, 9, groups)
    assert check_feasibility(market).reason is None
    result = solve(market, place=place, certificate=True, time_limit=60)
    assert result.status == "infeasible" and verify(market, result.certificate).valid
    assert result.reason.groups == ["g1"]
    assert solve(mended(market, result.reason.mend), place=place).status == "optimal"


def test_prices_prove_that_fewer_fit_than_the_flow_says(without_sat):
    market = with_groups(40, 3, 0, 40, [((0, 1), 0, 15), ((1, 2), 0, 15), ((0, 2), 0, 15)])
    result = solve(market, place="max", certificate=True, time_limit=60)
    assert (result.status, len(result.matching)) == ("optimal", 45 // 2)
    assert verify(market, result.certificate).valid


def test_groups_that_need_half_a_resident_are_infeasible():
    market = with_groups(16, 3, 0, 16, [((0, 1), 7, 7), ((1, 2), 7, 7), ((0, 2), 7, 7)])
    result = solve(market, certificate=True)
    assert (result.status, result.reason.groups) == ("infeasible", ["g0", "g1", "g2"])
    assert verify(market, result.certificate).valid


@pytest.mark.parametrize("seed", range(12))
def test_exact_quotas_agree_with_enumeration(seed):
    rng = random.Random(seed)
    sizes = [rng.randint(1, 4) for _ in range(3)]
    groups = [((h, h + 1), size, size) for h, size in enumerate(sizes)]
    market = with_groups(5, 4, 0, 3, groups)
    result, truth = (solve(market, place="max", then="rank", engine=e) for e in ("auto", "brute"))
    assert (result.status, result.stages) == (truth.status, truth.stages)
    assert verify(market, solve(market, place="max", certificate=True).certificate).valid
