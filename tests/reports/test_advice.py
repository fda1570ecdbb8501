import json

import pytest

from hrlq_sat import InputError, Instance, Stop, advise, generate, load
from hrlq_sat.engines.advice.trial import QuotaTrial


def crowd(residents, lower, upper):
    """Everyone wants the one hospital, which Ito supervises."""
    names = [f"r{number}" for number in range(residents)]
    return Instance.from_dict(
        {
            "residents": {name: ["lab"] for name in names},
            "hospitals": {"lab": {"lower": lower, "upper": upper, "preferences": names}},
            "groups": {"Ito": {"hospitals": ["lab"], "upper": upper}},
        }
    )


def test_a_seat_that_needs_two_changes_is_found_only_with_both():
    assert advise(crowd(4, 0, 2), place="max").headline() == "No change of at most 1 seat helps"
    advice = advise(crowd(4, 0, 2), place="max", seats=3, words="student,project,supervisor")
    assert advice.headline() == (
        "The best change of at most 3 seats: raise the upper quota of lab from 2 to 3 "
        "and raise the upper quota of the supervisor Ito from 2 to 3"
    )
    data = json.loads(json.dumps(advice.to_dict()))
    assert (data["format"], data["complete"]) == (1, True)
    assert data["now"] == {"placed": 2, "envy-pairs": 0}
    change = {"quota": "upper", "old": 2, "new": 3}
    changes = [
        {"name": "lab", "kind": "hospital"} | change,
        {"name": "Ito", "kind": "group"} | change,
    ]
    values = {"placed": 3, "envy-pairs": 0}
    assert data["options"] == [{"changes": changes, "values": values, "proved": True}]
    assert advice.table().title == "Of 4 students" and len(advice.to_records()) == 2


def test_an_infeasible_instance_gets_the_changes_that_make_it_feasible():
    too_few = advise(crowd(2, 4, 5))
    assert too_few.complete and too_few.now is None and not too_few.options
    assert too_few.headline() == "No change of at most 1 seat makes a matching feasible"
    assert "from 4 to 2" in too_few.sentences()[2] and "2 seats" in too_few.sentences()[3]
    (option,) = advise(crowd(2, 4, 5), seats=3).options
    assert option.phrase() == "reduce the lower quota of lab from 4 to 2" and option.seats == 2


def test_an_interrupt_keeps_the_best_so_far_and_claims_no_more():
    def interrupt(advice):
        if advice.options:
            raise KeyboardInterrupt

    advice = advise(load("examples/clinics.json"), place="max", seats=2, progress=interrupt)
    assert advice.stopped is Stop.INTERRUPTED and not advice.complete
    assert "so far" in advice.headline() and advice.options[0].values["envy-pairs"] == 1


def test_a_trial_that_runs_out_of_time_is_unproved_until_it_has_been_repeated(monkeypatch):
    cut_short, settle, seen = set(), QuotaTrial._settle_stages, []

    def once_too_slow(trial, fewest_unplaced):
        settle(trial, fewest_unplaced)
        if (quotas := tuple(trial.instance.hospitals.values())) not in cut_short:
            cut_short.add(quotas)
            raise TimeoutError

    instance = load("examples/clinics.json")
    expected = advise(instance, place="max", then="rank")
    monkeypatch.setattr(QuotaTrial, "_settle_stages", once_too_slow)
    advice = advise(instance, place="max", then="rank", time_limit=600, progress=seen.append)
    assert advice.complete and advice.table() == expected.table()
    assert not seen[0].now_proved and not any(part.complete for part in seen)
    assert not next(part for part in seen if part.options).options[0].proved


def test_with_no_time_nothing_is_called_complete():
    advice = advise(generate(200, 20, fill=0.95, seed=1), place="max", time_limit=0)
    assert advice.stopped is Stop.TIME_LIMIT and not advice.complete and not advice.now_proved
    assert advice.table().rows[0][-1] == "unproved"


@pytest.mark.parametrize("wrong", [{"seats": 0}, {"seats": 101}, {"seats": 1.5}, {"options": 0}])
def test_a_wrong_number_is_refused(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        advise(crowd(2, 0, 1), **wrong)
