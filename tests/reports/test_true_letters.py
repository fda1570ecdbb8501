"""On random tables with random flags, every claim of every letter is held against the raw rows."""

import random
import re
from collections import Counter
from itertools import combinations

import pytest

from hrlq_sat import Instance, explain, explain_all, load, load_tables, save
from hrlq_sat.certificates.canonical import instance_sha256
from hrlq_sat.reports.catalogue import shipped_text
from tests.reports.raw_tables import Raw
from tests.reports.ruled_tables import Ruled
from tests.truth import feasible_matchings

pytestmark = pytest.mark.filterwarnings("ignore::hrlq_sat.InputWarning")

NAME = "(?:North|East|South|West)"
AT = rf"(?P<at>{NAME}(?:(?:, | and | or ){NAME})*)"
PLACE = rf"(?P<place>{NAME})"
CLOSED = rf"{AT} is closed: it needed (?P<needed>\d) to run, "
YEAR, TEAMS = r"(?P<year>Y\d)", "The members of a team counted with one list of choices"
CHOICE = r"(?:(?P<word>\w+) choice|choice number (?P<n>\d))"
ORDINALS = ["first", "second", "third", "fourth", "fifth"]


class Reader:
    """One student with the raw rows, who checks each sentence."""

    def __init__(self, raw, matching, me):
        self.raw, self.matching, self.me = raw, matching, me
        self.own, self.ranks = matching.get(me), raw.ranks[me]
        self.written = getattr(raw, "own_ranks", raw.ranks)[me]
        self.team = raw.mates(me)

    def moved_to(self, at):
        return self.matching | dict.fromkeys(self.team, at)

    def cannot_have(self, at):
        return not all(self.raw.is_considered(at, member) for member in self.team)

    def has_no_room_for_the_team(self, at):
        raw, moved = self.raw, self.moved_to(at)
        year, _, most = raw.year_quotas.get(at, ("", 0, 0))
        return (
            Counter(moved.values())[at] > raw.limits(at)[1]
            or raw.year_load(at, year, moved) > most
            or any(raw.group_load(name, moved) > raw.groups[name][2] for name in raw.groups)
        )

    def members(self, project):
        return [person for person, place in self.matching.items() if place == project]

    def has_room(self, at):
        return len(self.members(at)) < self.raw.limits(at)[1]

    def is_full(self, at):
        return len(self.members(at)) == self.raw.limits(at)[1]

    def below_me(self, at):
        priority = self.raw.priority
        return [other for other in self.members(at) if priority(at, other) > priority(at, self.me)]

    def keen(self, at):
        raw = self.raw
        return [p for p in raw.present if at in raw.better(p, self.matching.get(p))]

    def is_closed(self, at, needed, chose=None):
        choosers = sum(at in self.raw.ranks[person] for person in self.raw.present)
        is_right = needed == max(1, self.raw.limits(at)[0]) and chose in (None, choosers)
        return is_right and not self.members(at)

    def openings(self, at, needed):
        """Each way to open a project with those who would rather be there."""
        able = [person for person in self.keen(at) if self.raw.is_considered(at, person)]
        teams = (team for n in range(needed, len(able) + 1) for team in combinations(able, n))
        return [self.matching | dict.fromkeys(team, at) for team in teams]

    def breaks_a_minimum(self, matching):
        loads, raw = Counter(matching.values()), self.raw
        return any(
            loads[p] < raw.limits(p)[0] and (loads[p] or not raw.closes[p])
            for p in set(raw.projects) - raw.gone
        )

    def claimants(self, at):
        """Those ahead who are unplaced, or whose list in any order of its ties has it higher."""
        raw = self.raw
        ahead = [p for p in raw.present if raw.priority(at, p) < raw.priority(at, self.me)]
        return [
            p
            for p in ahead
            if self.matching.get(p) != at
            and (at in raw.ranks[p] or raw.may_go_anywhere(p) or (p, at) in raw.flags["pin"])
            and raw.ranks[p].get(at, 99) <= raw.ranks[p].get(self.matching.get(p), 99)
        ]


# For each sentence of the catalogue: its English, and when it is true for the reader r.
# fmt: off
CLAIMS = {
    "placed-at-choice": (
        rf"You have a place at {PLACE}, your {CHOICE}",
        lambda r, place, word, n: place == r.own
        and r.written[place] == (n or ORDINALS.index(word) + 1)),
    "placed": (
        rf"You have a place at {PLACE}",
        lambda r, place: place == r.own and len(set(r.ranks.values())) == 1),
    "last-resort": (
        rf"You have a place at {PLACE}, as a last resort: it was not among your choices",
        lambda r, place: place == r.own and r.written and place not in r.written),
    "last-resort-no-choices": (
        rf"You have a place at {PLACE}, as a last resort: we have no choices from you",
        lambda r, place: place == r.own and not r.ranks),
    "unplaced-no-choices": (
        r"You have not been given a place\. We have no choices from you",
        lambda r: r.own is None and not r.ranks),
    "unplaced": (r"You have not been given a place", lambda r: r.own is None),
    "withdrawn": (rf"{AT} (?:was|were) withdrawn", lambda r, at: at in r.raw.gone),
    "unranked": (
        rf"You could not be considered for {AT}: you were not ranked, or had no mark",
        lambda r, at: r.raw.is_unranked(at, r.me) and not r.raw.is_considered(at, r.me)),
    "forbidden": (
        rf"The rules of the allocation exclude {AT} for you",
        lambda r, at: (r.me, at) in r.raw.flags["forbid"] or r.raw.meets_a_rival(at, r.me)),
    "pinned": (
        rf"Your place was fixed at {PLACE}, which rules out {AT}",
        lambda r, at, place: (r.me, place) in r.raw.flags["pin"]),
    "full": (
        rf"{AT} (?:is|are) full, and everyone there is ranked at least as high as you",
        lambda r, at: r.is_full(at)
        and all(r.raw.mark(at, p) >= r.raw.mark(at, r.me) for p in r.members(at))),
    "full-lottery": (
        rf"{AT} (?:is|are) full, and everyone there came before you in the lottery",
        lambda r, at: r.is_full(at)
        and all(r.raw.ticket(p) < r.raw.ticket(r.me) for p in r.members(at))),
    "full-equal": (
        rf"{AT} (?:is|are) full, and nobody there had a lower priority than you",
        lambda r, at: r.is_full(at) and not r.below_me(at)),
    "full-unranked": (
        rf"{AT} (?:is|are) full\. You were not ranked there, or had no mark, so you had the "
        "lowest priority",
        lambda r, at: r.is_full(at) and r.raw.is_unranked(at, r.me)),
    "group-full": (
        rf"There is room at {AT}, but the group Lee is full, with a limit of (?P<n>\d) residents?",
        lambda r, at, n: r.has_room(at) and at in r.raw.groups["Lee"][0]
        and r.raw.group_load("Lee", r.matching) == r.raw.groups["Lee"][2] == n),
    "passed-over": (
        rf"At {AT}, a place went to someone ranked below you",
        lambda r, at: any((r.raw.mark(at, p) or 99) < r.raw.mark(at, r.me) for p in r.members(at))),
    "passed-over-lottery": (
        rf"At {AT}, a place went to someone who came after you in the lottery",
        lambda r, at: any(r.raw.ticket(p) > r.raw.ticket(r.me) for p in r.below_me(at))),
    "passed-over-unranked": (
        rf"At {AT}, a place went to someone with a lower priority than you",
        lambda r, at: r.below_me(at)),
    "needed-for-minimum": (
        rf"A place for you at {AT} would leave {PLACE} below its minimum of (?P<n>\d)",
        lambda r, at, place, n: place == r.own
        and len(r.members(place)) - len(r.team) < r.raw.limits(place)[0] == n),
    "needed-for-group-minimum": (
        rf"A place for you at {AT} would leave the group Lee below the minimum of (?P<n>\d)",
        lambda r, at, n: r.raw.group_load("Lee", r.moved_to(at))
        < r.raw.groups["Lee"][1] == n),
    "others-first": (
        rf"There is room at {AT}, but someone with a higher priority than you has a claim to it",
        lambda r, at: r.has_room(at) and r.claimants(at)),
    "free-seat": (
        rf"There is room at {AT}, and nobody with a higher priority than you has a claim to it",
        lambda r, at: r.has_room(at)
        and not any(p in r.keen(at) and r.raw.is_considered(at, p) for p in r.claimants(at))),
    "closed-no-seats": (rf"{AT} has no places", lambda r, at: r.raw.limits(at)[1] == 0),
    "closed-few-chose": (
        rf"{CLOSED}and only (?P<chose>\d) chose it",
        lambda r, at, needed, chose: r.is_closed(at, needed, chose) and chose < needed),
    "closed-few-keen": (
        rf"{CLOSED}and (?P<chose>\d) chose it, of whom only (?P<n>\d) would rather be there",
        lambda r, at, needed, chose, n: r.is_closed(at, needed, chose)
        and len(r.keen(at)) == n < needed),
    "closed-few-eligible": (
        rf"{CLOSED}and (?P<chose>\d) chose it, but too few of those who would rather be there "
        "could be considered",
        lambda r, at, needed, chose: r.is_closed(at, needed, chose)
        and sum(r.raw.is_considered(at, p) for p in r.keen(at)) < needed),
    "closed-group-limit": (
        rf"{CLOSED}which would take the group Lee over the limit of (?P<n>\d)",
        lambda r, at, needed, n: r.is_closed(at, needed) and n == r.raw.groups["Lee"][2]
        and all(r.raw.group_load("Lee", moved) > n for moved in r.openings(at, needed))),
    "closed-minimums": (
        rf"{CLOSED}and too few of those who would rather be there could move without leaving "
        "another hospital below its minimum",
        lambda r, at, needed: r.is_closed(at, needed)
        and all(map(r.breaks_a_minimum, r.openings(at, needed)))),
    "closed": (
        rf"{AT} is closed, although (?P<chose>\d) chose it and it needed (?P<needed>\d) to run",
        lambda r, at, needed, chose: r.is_closed(at, needed, chose)),
    "lottery": (
        r"Priority was decided by a lottery, with seed 7", lambda r: r.raw.order == "lottery"),
    "tie-lottery": (
        r"Ties were broken by a lottery, with seed 3", lambda r: r.raw.flags["break_ties"]),
}
RULE_CLAIMS = {
    "repeat": (rf"You have {AT} in another period", lambda r, at: r.raw.otherwise[r.me] == at),
    "ineligible": (
        rf"You are not eligible for {AT}, which is open only to {YEAR}",
        lambda r, at, year: r.raw.open_to[at] == year != r.raw.years[r.me]),
    "type-full": (
        rf"At {AT}, the limit of (?P<n>\d) for {YEAR} has been reached",
        lambda r, at, n, year: r.raw.year_quotas[at][::2] == (year, n)
        and r.raw.year_load(at, year, r.matching) == n and r.raw.years[r.me] == year),
    "kept-for-type": (
        rf"At {AT}, one place is kept for {YEAR}",
        lambda r, at, year: r.raw.year_quotas[at][:2] == (year, 1) and r.is_full(at)
        and {r.raw.years[p] for p in r.below_me(at)} == {year} != {r.raw.years[r.me]}),
    "needed-for-type-minimum": (
        rf"A place for you at {AT} would leave {PLACE} below its minimum of (?P<n>\d) for {YEAR}",
        lambda r, at, place, n, year: place == r.own and r.raw.year_quotas[place][:2] == (year, n)
        and r.raw.year_load(place, year, r.moved_to(at)) < n),
    "team-placed-at-choice": (
        rf"You have a place at {PLACE}, your team's {CHOICE}",
        lambda r, place, word, n: place == r.own and len(r.team) > 1
        and r.ranks[place] == (n or ORDINALS.index(word) + 1)),
    "team-last-resort": (
        rf"You have a place at {PLACE}, as a last resort: it was not among your team's choices",
        lambda r, place: place == r.own and len(r.team) > 1 and place not in r.ranks),
    "together": (
        rf"Your team stays together, and not all of you could have {AT}",
        lambda r, at: len(r.team) > 1 and r.cannot_have(at)),
    "no-room-for-team": (
        rf"There is room at {AT}, but not for your whole team",
        lambda r, at: r.has_room(at) and len(r.team) > 1 and r.has_no_room_for_the_team(at)),
    "teams": (TEAMS, lambda r: r.raw.order == "indifferent"),
    "teams-lottery": (f"{TEAMS} and one lottery ticket", lambda r: r.raw.order == "lottery"),
    "teams-mean": (
        f"{TEAMS} and their mean mark or rank", lambda r: r.raw.order in ("marks", "lists")),
}
# fmt: on


def check(reader, text):
    """The keys of the letter's sentences, and the projects that they give a reason for."""
    keys, explained, claims = [], set(), CLAIMS | RULE_CLAIMS
    while text:
        matches = ((key, re.match(rf"{claims[key][0]}\.(?: |$)", text)) for key in claims)
        key, found = next((match for match in matches if match[1]), (None, None))
        assert found, text
        values = {k: int(v) if v and v.isdigit() else v for k, v in found.groupdict().items()}
        projects = re.findall(NAME, values.pop("at", ""))
        for about in [{"at": project} for project in projects] or [{}]:
            assert claims[key][1](reader, **values, **about), found[0]
        keys.append(key)
        explained.update(projects)
        text = text[found.end() :]
    return keys, explained


def allocations(seeds, folder):
    for seed in seeds:
        raw = Raw(rng := random.Random(seed))
        instance = load_tables(**raw.write(folder), **raw.flags)
        if matchings := [matching for matching, _ in feasible_matchings(instance)]:
            for matching in (rng.choice(matchings), max(matchings, key=len)):
                yield raw, instance, matching


def test_every_claim_of_every_letter_is_true_of_the_raw_rows(tmp_path):
    seen = Counter()
    for raw, instance, matching in allocations(range(700), tmp_path):
        letters = explain_all(instance, matching)
        assert [letter.resident for letter in letters.letters] == list(instance.residents)
        assert set(instance.residents) == set(raw.present)
        stored = explain_all(Instance.from_dict(instance.to_dict()), matching)
        assert stored.letters == letters.letters
        for letter, row in zip(letters.letters, letters.to_records(), strict=True):
            me, own = letter.resident, matching.get(letter.resident)
            keys, explained = check(Reader(raw, matching, me), letter.text)
            assert explained == set(letter.causes) == set(raw.better(me, own))
            assert ("lottery" in keys) == (raw.order == "lottery")
            assert ("lottery" in letter.text) == ("with seed" in letter.text)
            assert row["rank"] == raw.ranks[me].get(own)
            assert ("last resort" in (row.get("note") or "")) == bool(own and not row["rank"])
            seen.update(keys)
    shipped = set(re.findall(r"(?m)^([a-z-]+) =", shipped_text("en"))) - {"format", "language"}
    assert set(seen) == set(CLAIMS) == shipped - {*RULE_CLAIMS, "period"}


def ruled_allocations(seeds, folder):
    for seed in seeds:
        raw = Ruled(random.Random(seed))
        instance = raw.load(folder)
        for matching in raw.some_matchings(instance):
            yield raw, instance, matching


def test_every_claim_is_true_with_periods_teams_and_years(tmp_path):
    seen = Counter()
    for raw, instance, matching in ruled_allocations(range(150), tmp_path):
        letters = explain_all(instance, matching)
        assert sorted(letter.resident for letter in letters.letters) == raw.present
        stored = Instance.from_dict(instance.to_dict())
        assert stored == instance and explain_all(stored, matching).letters == letters.letters
        for letter, row in zip(letters.letters, letters.to_records(), strict=True):
            me, texts = letter.resident, re.split(r"(?:^| )(?:am|pm): ", letter.text)
            assert "kept-apart" not in letter.causes.values()
            for period, text in zip(raw.periods or [""], filter(None, texts), strict=True):
                now = raw.look_at(period, matching)
                keys, explained = check(Reader(raw, now, me), text)
                assert explained == set(raw.better(me, now.get(me)))
                assert row[period or "hospital"] == now.get(me)
                assert row[f"rank {period}".strip()] == raw.ranks[me].get(now.get(me))
                seen.update(keys)
            assert ("members of a team" in letter.text) == (len(raw.mates("Cy")) > 1)
    assert set(seen) >= set(RULE_CLAIMS)


def test_explain_gives_the_letter_s_causes_and_no_language_lacks_a_sentence(tmp_path):
    for raw, instance, matching in allocations(range(100), tmp_path):
        english = explain_all(instance, matching).letters
        for letter in english:
            found = explain(instance, matching, letter.resident, cost=False)
            assert letter.causes.items() <= {f.hospital: f.cause for f in found.hospitals}.items()
            assert found.rank == raw.ranks[letter.resident].get(found.assigned)
            for project in raw.projects:
                assert (
                    project
                    in explain(instance, matching, letter.resident, project, cost=False)
                    .hospitals[0]
                    .text
                )
        for language in ("de", "fr", "es"):
            translated = explain_all(instance, matching, language=language).letters
            for ours, theirs in zip(english, translated, strict=True):
                assert set(re.findall(NAME, ours.text)) == set(re.findall(NAME, theirs.text))
                assert not re.search(r"(?i)\b(you|the|and)\b|[{}]", theirs.text)


def test_editing_a_converted_instance_is_editing_its_tables(tmp_path):
    for seed in range(300):
        raw = Raw(random.Random(seed))
        tables = raw.write(tmp_path)
        # JSON has no marks for the pairs that nobody listed, so flags that add pairs are left out.
        raw.flags |= {"last_resort": None, "pin": []}
        save(load_tables(**tables), tmp_path / "market.json")
        direct, later = (
            load_tables(**tables, **raw.flags),
            load(tmp_path / "market.json", **raw.flags),
        )
        assert instance_sha256(direct) == instance_sha256(later)
        one, other = (
            [(letter.causes, sorted(re.findall(r"\w+", letter.text))) for letter in letters.letters]
            for letters in (explain_all(direct, {}), explain_all(later, {}))
        )
        assert one == other  # But for the order within a tie.
