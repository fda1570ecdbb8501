"""The flags that make periods, teams, exclusive sets and quotas by type, on a small market."""

import json

import pytest

from hrlq_sat import InputError, Instance, TypeQuota, load, save

pytestmark = pytest.mark.filterwarnings("error")

DAY = {"periods": ["am", "pm"]}
MARKET = {
    "residents": {"ana": ["kiln", "loom"], "bo": ["loom"], "cy": ["kiln", "loom"], "dee": []},
    "hospitals": {
        "kiln": {"lower": 1, "upper": 2, "preferences": ["cy", "ana"]},
        "loom": {"upper": 3, "preferences": ["ana", "cy", "bo"], "may_close": True},
    },
    "groups": {"crafts": {"hospitals": ["kiln", "loom"], "upper": 4}},
    "types": {"young": ["ana", "bo"]},
    "must_place": ["cy"],
    "details": {"residents": {"ana": {"Class": "7a"}}},
}


@pytest.fixture
def read(tmp_path):
    def reading(data=MARKET, **flags):
        (tmp_path / "market.json").write_text(json.dumps(data))
        return load(tmp_path / "market.json", **flags)

    return reading


def test_periods_copy_the_market_and_exclude_repeats(read):
    day = read(**DAY)
    assert list(day.hospitals) == ["kiln / am", "kiln / pm", "loom / am", "loom / pm"]
    assert day.residents["ana / pm"] == (("kiln / pm",), ("loom / pm",))
    assert day.hospitals["kiln / pm"].preferences == (("cy / pm",), ("ana / pm",))
    assert day.hospitals["loom / pm"].may_close and day.hospitals["kiln / am"].lower == 1
    assert day.groups["crafts / pm"].hospitals == {"kiln / pm", "loom / pm"}
    assert day.types["young"] == {"ana / am", "ana / pm", "bo / am", "bo / pm"}
    assert day.must_place == {"cy / am", "cy / pm"}
    assert day.details["residents"]["ana / pm"] == {"Class": "7a"}
    assert day.origin.to_dict()["people"]["bo / pm"] == ["bo", "pm"]
    assert set(day.exclusive) == {
        ((f"{person} / am", f"{activity} / am"), (f"{person} / pm", f"{activity} / pm"))
        for person, activities in MARKET["residents"].items()
        for activity in activities
    }
    assert not read(**DAY, allow_repeats=True).exclusive


def test_a_name_means_every_period_unless_it_has_one(read):
    day = read(
        **DAY,
        forbid=[("ana", "kiln"), ("cy / pm", "loom")],
        pin=[("bo", "LOOM/am")],
        set_quota=[("kiln", 0, 5), ("kiln / pm", 0, 1), ("crafts / am", 1, 2)],
        without_residents=["dee", "bo / pm"],
    )
    assert day.forbidden == {
        ("ana / am", "kiln / am"),
        ("ana / pm", "kiln / pm"),
        ("cy / pm", "loom / pm"),
    }
    assert day.pinned == {"bo / am": "loom / am"}
    assert [day.hospitals[f"kiln / {period}"].upper for period in ("am", "pm")] == [5, 1]
    assert [group.upper for group in day.groups.values()] == [2, 4]
    assert list(day.residents) == ["ana / am", "ana / pm", "bo / am", "cy / am", "cy / pm"]


@pytest.mark.parametrize(
    "flags",
    [
        {"without_residents": ["ana"], "without_hospitals": ["kiln / pm"]},
        {"rename": {"ana": "Anna", "kiln": "Pottery"}},
        {"last_resort": "everyone"},
        {"pin": [("bo", "kiln / pm")]},
        {"allow_repeats": True},
        {"together": [("ana", "cy")], "type_quota": [("young", 0, 1)]},
        DAY,
    ],
    ids=lambda flags: "+".join(flags),
)
def test_editing_a_saved_day_is_editing_its_source(read, tmp_path, flags):
    rules = DAY | {"apart": [("ana", "bo")]}
    save(read(**rules), tmp_path / "day.json")
    direct, later = read(**rules | flags), load(tmp_path / "day.json", **flags)
    assert later == direct and later.origin.people == direct.origin.people
    assert Instance.from_dict(later.to_dict()).origin == later.origin


def test_an_origin_never_changes_a_saved_instance(read):
    data = read(**DAY, apart=[("ana", "cy")]).to_dict()
    data["origin"]["open_to"] = {"kiln / am": ["young"]}
    del data["exclusive"]
    assert read(data) == read({key: data[key] for key in data if key != "origin"})


def test_a_team_has_its_first_list_and_its_mean_rank(read):
    instance = read(together=[("dee", "ana"), ("ana", "bo")])
    assert instance.together == (("ana", "bo", "dee"),)
    assert instance.residents["bo"] == instance.residents["dee"] == (("kiln",), ("loom",))
    assert instance.origin.own_choices == {"bo": {"loom": 1}, "dee": {}}
    # At the loom they were first and third, and so tie with the second.
    assert set(*instance.hospitals["loom"].preferences) == set(MARKET["residents"])
    assert instance.hospitals["kiln"].preferences == (("cy",), ("ana", "bo", "dee"))


def test_a_pin_takes_the_team_along(read):
    instance = read(together=[("bo", "dee")], pin=[("dee", "kiln")])
    assert instance.residents["bo"] == instance.residents["dee"] == (("loom",), ("kiln",))


@pytest.mark.parametrize("seed", range(8))
def test_ties_are_drawn_once_for_a_person_and_once_for_a_team(read, seed):
    people, places = list("abcdef"), list("xyz")
    market = {
        "residents": {name: [places] for name in people},
        "hospitals": {name: {"upper": 2, "preferences": [people]} for name in places},
    }
    day = read(market, **DAY, together=[("e", "b")], break_ties=seed)
    alone = read(market, break_ties=seed)
    expected = [r for (r,) in alone.hospitals["x"].preferences if r != "b"]
    for hospital in day.hospitals.values():
        order = [r[0] for (r,) in hospital.preferences]
        assert abs(order.index("b") - order.index("e")) == 1
        assert [r for r in order if r != "b"] == expected
    assert [(h[0],) for (h,) in day.residents["b / pm"]] == list(alone.residents["e"])


def test_apart_is_a_set_for_each_hospital_that_both_list(read):
    assert read(apart=[("bo", "cy")]).exclusive == ((("bo", "loom"), ("cy", "loom")),)
    day = read(**DAY, allow_repeats=True, apart=[("bo / pm", "cy")])
    assert day.exclusive == ((("bo / pm", "loom / pm"), ("cy / pm", "loom / pm")),)


def test_a_type_quota_is_for_every_hospital_with_seats(read):
    day = read(**DAY, type_quota=[("Young", 1, 2)], set_quota=[("loom / pm", 0, 0)])
    quota = {"young": TypeQuota(1, 2)}
    assert [hospital.types for hospital in day.hospitals.values()] == [quota, quota, quota, {}]


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (DAY | {"pin": [("ana", "kiln")]}, "for one period; name it, as in 'kiln / am'"),
        (DAY | {"forbid": [("ana / am", "kiln / pm")]}, "in different periods"),
        (DAY | {"forbid": [("anna", "kiln")]}, "unknown resident 'anna'; did you mean 'ana'"),
        (DAY | {"without_hospitals": ["kiln / noon"]}, "no such hospital"),
        ({"periods": ["a / b"]}, "comes between a name and its period"),
        ({"periods": "am"}, "give a list"),
        ({"allow_repeats": True}, "there are no periods"),
        ({"together": [("ana", "Ana")]}, "one resident twice"),
        ({"together": [("ana", "bo"), ("bo", "cy")], "apart": [("ana", "cy")]}, "in one team"),
        ({"type_quota": [("yung", 0, 1)]}, "unknown type 'yung'; did you mean 'young'"),
        ({"type_quota": [("young", 2, 1)]}, "is above its upper quota"),
    ],
)
def test_a_faulty_flag_is_refused(read, flags, expected):
    with pytest.raises(InputError, match=expected) as refusal:
        read(**flags)
    assert len(refusal.value.problems) == 1


def test_what_a_saved_instance_cannot_take_is_refused(read):
    with pytest.raises(InputError, match="already has the periods 'am', 'pm'"):
        read(read(**DAY).to_dict(), periods=["noon"])
    with pytest.raises(InputError, match="give it with the tables"):
        read(read(last_resort="silent").to_dict(), together=[("ana", "bo")])
    data = read(**DAY).to_dict()
    data["residents"]["eli"] = []
    with pytest.raises(InputError, match="the resident 'eli' has no period of its own"):
        read(data)
