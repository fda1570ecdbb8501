import pytest

from hrlq_sat import Instance, solve, verify
from tests.certificates.honest import claiming


def teams_of_four(residents):
    names, teams = [f"r{i}" for i in range(residents)], [f"t{i}" for i in range(5)]
    team = {"lower": 4, "upper": 4, "may_close": True, "preferences": names}
    return Instance.from_dict(
        {"residents": dict.fromkeys(names, teams), "hospitals": dict.fromkeys(teams, team)}
    )


@pytest.mark.parametrize("residents", range(7, 14))
def test_everyone_fits_only_in_whole_teams(residents):
    instance = teams_of_four(residents)
    result = solve(instance, place="all", certificate=True)
    assert result.status == ("infeasible" if residents % 4 else "optimal")
    assert verify(instance, result.certificate).valid


def test_every_case_is_needed_and_none_holds_for_a_smaller_demand():
    instance = teams_of_four(10)
    evidence = solve(instance, place="all", certificate=True).certificate["evidence"]
    steps = evidence["steps"]
    assert evidence["kind"] == "closures"
    for cut in range(len(steps)):
        shorter = evidence | {"steps": steps[:cut] + steps[cut + 1 :]}
        assert "is not proved" in verify(instance, claiming(instance, shorter, place="all")).reason
    assert "the cover allows 8" in verify(instance, claiming(instance, evidence, place=8)).reason
