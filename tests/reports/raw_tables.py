"""Random tables as people fill them in, random flags, and what those rows say by themselves."""

from collections import Counter
from hashlib import sha256
from math import inf

LAYOUTS = ("wide", "long", "matrix", "transposed")
ORDERS = ("marks", "marks", "lists", "lottery", "indifferent")


class Raw:
    def __init__(self, rng):
        self.rng, self.layout, self.order = rng, rng.choice(LAYOUTS), rng.choice(ORDERS)
        self.people = ["Ana", "Bo", "Cy", "Dee", "Eli"][: rng.randint(3, 5)]
        self.projects = ["North", "East", "South", "West"][: rng.randint(3, 4)]
        self.ranks = {person: self._answer() for person in self.people}
        self.ranks["Ana"] = self.ranks["Ana"] or {"North": 1}
        self.quotas = {project: self._quotas() for project in self.projects}
        self.closes = {project: rng.random() < 0.5 for project in self.projects}
        self.groups = {"Lee": (self.projects[:2], rng.choice([0, 0, 1, 2]), rng.choice([2, 3]))}
        self.groups = self.groups if rng.random() < 0.5 else {}
        common = self._marks()
        self.marks = {p: common if self.order == "marks" else self._marks() for p in self.projects}
        self.flags = self._flags()
        self.gone = {*self.flags["without_hospitals"], *self.flags["without_residents"]}
        self.present = [person for person in self.people if person not in self.gone]

    def _answer(self):
        chosen = self.rng.sample(self.projects, self.rng.choice([0, 1, 2, 2, 3, 3]))
        steps, rank, ranks = [1, 1, 1, 2, *([] if self.layout == "wide" else [0])], 0, {}
        for project in chosen:
            ranks[project] = rank = max(1, rank + self.rng.choice(steps))
        return ranks

    def _quotas(self):
        lower = self.rng.choice([0, 0, 0, 1, 1, 2, 3])
        return lower, lower + self.rng.choice([0, 1, 1, 2] if lower else [0, 1, 1, 1, 1, 2, 2])

    def _marks(self):
        marked = [p for p in self.people if p == "Ana" or self.rng.random() < 0.8]
        return {person: self.rng.choice([40, 50, 60, 70]) for person in marked}

    def _flags(self):
        rng = self.rng

        def perhaps(chance, value):
            return [value] if rng.random() < chance else []

        return {
            "without_hospitals": perhaps(0.3, rng.choice(self.projects)),
            "without_residents": perhaps(0.2, rng.choice(self.people)),
            "last_resort": rng.choice([None, None, "silent", "everyone"]),
            "unranked": rng.choice([None, None, "last"]),
            "break_ties": rng.choice([None, None, 3]),
            "pin": perhaps(0.15, ("Bo", rng.choice(self.projects))),
            "forbid": perhaps(0.2, ("Cy", rng.choice(self.projects))),
            "set_quota": perhaps(0.2, (rng.choice(self.projects), *self._quotas())),
        }

    def write(self, folder):
        """The arguments of `load_tables` that read the tables, with none of the edits."""
        tables = {
            "choices": self._choices(),
            "roster": [["Student"], *([person] for person in self.people)],
            "quotas": [
                ["Project", "Min", "Max", "May close"],
                *([p, *self.quotas[p], "yes" * self.closes[p]] for p in self.projects),
            ],
        }
        options = {"values": "ranks", "choices_layout": self.layout.replace("transposed", "matrix")}
        if self.groups:
            rows = ([g, low, high, "; ".join(own)] for g, (own, low, high) in self.groups.items())
            tables["groups"] = [["Group", "Min", "Max", "Projects"], *rows]
        if self.order == "marks":
            rows = ([person, self.marks["North"].get(person, "")] for person in self.people)
            tables["rankings"] = [["Student", "Mark"], *rows]
        elif self.order == "lists":
            rows = ([p, *entry] for p in self.projects for entry in self.marks[p].items())
            tables["rankings"] = [["Project", "Student", "Score"], *rows]
        else:
            options |= {"lottery": 7} if self.order == "lottery" else {"indifferent": True}
        options |= {"rankings_values": "scores"} if "rankings" in tables else {}
        for role, rows in tables.items():
            options[role] = folder / f"{role}.csv"
            options[role].write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
        return options

    def _choices(self):
        answers = self.ranks.items()
        if self.layout == "wide":
            by_rank = {person: {n: p for p, n in own.items()} for person, own in answers}
            rows = (
                [person, *(own.get(n, "") for n in range(1, 7))] for person, own in by_rank.items()
            )
            return [["Student", *(f"Choice {n}" for n in range(1, 7))], *rows]
        if self.layout == "long":
            rows = ([person, *entry] for person, own in answers for entry in own.items())
            return [["Student", "Project", "Rank"], *rows]
        rows = ([person, *(own.get(p, "") for p in self.projects)] for person, own in answers)
        table = [["Student", *self.projects], *rows]
        if self.layout == "matrix":
            return table
        return [["Project", *self.people], *list(zip(*table, strict=True))[1:]]

    def limits(self, project):
        edits = [quotas for name, *quotas in self.flags["set_quota"] if name == project]
        return edits[0] if edits else self.quotas[project]

    def better(self, person, place):
        own = self.ranks[person]
        return [project for project in own if own[project] < own.get(place, inf)]

    def mark(self, project, person):
        """None if there is none, or no rankings at all."""
        return self.marks[project].get(person) if self.order in ("marks", "lists") else None

    def mates(self, person):
        return [person]

    def meets_a_rival(self, project, person):
        return False

    def is_unranked(self, project, person):
        return self.order in ("marks", "lists") and person not in self.marks[project]

    def ticket(self, person):
        seed = 7 if self.order == "lottery" else self.flags["break_ties"]
        return b"" if seed is None else sha256(f"{seed}:{person}".encode()).digest()

    def priority(self, project, person):
        """Less is better."""
        return -(self.mark(project, person) or 0), self.ticket(person)

    def may_go_anywhere(self, person):
        is_silent = not self.ranks[person].keys() - self.gone
        return self.flags["last_resort"] in ("everyone", "silent" if is_silent else "")

    def is_considered(self, project, person):
        kept = self.flags["unranked"] or self.may_go_anywhere(person)
        pin = dict(self.flags["pin"]).get(person)
        if project in self.gone or (person, project) in self.flags["forbid"]:
            return False
        if pin is not None and pin not in self.gone:
            return pin == project
        is_open = project in self.ranks[person] or self.may_go_anywhere(person)
        return is_open and bool(kept or not self.is_unranked(project, person))

    def group_load(self, group, matching):
        loads = Counter(matching.values())
        return sum(loads[project] for project in self.groups[group][0])
