"""Random tables with periods, a team, two kept apart and years, and what they say by themselves."""

from statistics import mean

from hrlq_sat import Instance, audit, load_tables
from hrlq_sat.formats.files import edited
from tests.reports.raw_tables import Raw
from tests.truth import feasible_matchings

YEARS = ("Y7", "Y8")


class Ruled(Raw):
    """`look_at` a period, and the attributes and answers of `Raw` are that period's."""

    def __init__(self, rng):
        super().__init__(rng)
        self.layout, self.periods = "wide", rng.choice([[], ["am", "pm"]])
        self.allows_repeats = bool(self.periods) and rng.random() < 0.15
        lists = [{p: self._answer() for p in self.people} for _ in range(2)]
        for own in lists:
            own["Ana"] = own["Ana"] or {"North": 1}
        self.has_own_lists = bool(self.periods) and rng.random() < 0.5
        self.lists = {"": lists[0], "am": lists[0], "pm": lists[self.has_own_lists]}
        self.quotas = {
            p: (rng.choice([0, 0, 0, 1, 2]), rng.choice([2, 2, 3])) for p in self.projects
        } | {"South": self._quotas()}
        late = self.quotas | ({"East": self._quotas()} if rng.random() < 0.5 else {})
        self.all_quotas = {"": self.quotas, "am": self.quotas, "pm": late}
        self.team = rng.choice([[], ["Bo", "Cy"], ["Bo", "Cy"], ["Ana", "Cy"]])
        self.apart = rng.choice([[], [("Ana", "Bo")], [("Ana", "Bo")]])
        self.years = {person: YEARS[i % 2] for i, person in enumerate(self.people)}
        self.years |= {person: rng.choice(YEARS) for person in self.people[2:]}
        self.open_to = {p: rng.choice(YEARS) for p in self.projects if rng.random() < 0.15}
        self.year_quotas = {
            project: (rng.choice(YEARS), *rng.choice([(0, 1), (1, 1), (1, 2)]))
            for project in self.projects
            if rng.random() < 0.3
        }
        self.flags["without_residents"] = [p for p in self.flags["without_residents"] if p > "Bo"]
        self.gone = {*self.flags["without_hospitals"], *self.flags["without_residents"]}
        self.present = [person for person in self.people if person not in self.gone]
        self.pins = self.flags["pin"]
        self.edits = self.flags | {
            "periods": self.periods,
            "allow_repeats": self.allows_repeats,
            "apart": self.apart,
            "pin": [(person, self.named(at, "am")) for person, at in self.pins],
        }
        self.look_at("am" if self.periods else "", {})

    def named(self, name, period):
        return f"{name} / {period}" if self.periods else name

    def look_at(self, period, matching):
        """Gives that period's part of the matching, by person and project."""
        self.period, self.own_ranks, self.quotas = (
            period,
            self.lists[period],
            self.all_quotas[period],
        )
        self.flags = self.flags | {"pin": [] if period == "pm" else self.pins}
        self.ranks = {
            person: next(filter(None, map(self.own_ranks.get, self.mates(person))), {})
            for person in self.people
        }
        places = {
            when: {
                person: place.partition(" / ")[0]
                for person in self.present
                if (place := matching.get(self.named(person, when)))
            }
            for when in self.periods or [""]
        }
        self.now = places.pop(period)
        self.otherwise = {} if self.allows_repeats else next(iter(places.values()), {})
        return self.now

    def mates(self, person):
        """The person's team, or the person alone."""
        team = [member for member in self.team if member not in self.gone]
        return team if person in team else [person]

    def limits(self, project):
        """`--set-quota` leaves alone a period in which a project does not run."""
        seats = [self.all_quotas[period][project][1] for period in self.periods]
        is_left_alone = any(seats) and not self.quotas[project][1]
        return self.quotas[project] if is_left_alone else super().limits(project)

    def mark(self, project, person):
        marks = [Raw.mark(self, project, member) for member in self.mates(person)]
        return mean(filter(None, marks)) if any(marks) else None

    def is_unranked(self, project, person):
        return all(Raw.is_unranked(self, project, member) for member in self.mates(person))

    def ticket(self, person):
        answered = [
            member
            for member in self.mates(person)
            if any(self.lists[period][member] for period in self.periods or [""])
        ]
        return super().ticket([*answered, *self.mates(person)][0])

    def admits(self, project, person):
        return self.open_to.get(project, self.years[person]) == self.years[person]

    def is_eligible(self, project, person):
        team = self.mates(person)
        is_pinned = any((member, project) in self.flags["pin"] for member in team)
        return is_pinned or all(self.admits(project, member) for member in team)

    def may_go_anywhere(self, person):
        left = [p for p in self.ranks[person] if p not in self.gone and self.is_eligible(p, person)]
        return self.flags["last_resort"] in ("everyone", "" if left else "silent")

    def meets_a_rival(self, project, person):
        rivals = (other for two in self.apart if person in two for other in two if other != person)
        return any(self.now.get(rival) == project for rival in rivals)

    def is_considered(self, project, person):
        is_excluded = self.otherwise.get(person) == project or self.meets_a_rival(project, person)
        is_open = self.is_eligible(project, person) and not is_excluded
        return is_open and super().is_considered(project, person)

    def year_load(self, project, year, matching):
        return sum(at == project and self.years[person] == year for person, at in matching.items())

    def load(self, folder):
        options = self.write(folder) | self.edits
        tables = {"roster": self._roster(), "quotas": self._all_quotas()}
        if self.year_quotas:
            rows = ([project, *quota] for project, quota in self.year_quotas.items())
            tables["type_quotas"] = [["Project", "Year", "Min", "Max"], *rows]
        for role, rows in tables.items():
            options[role] = folder / f"{role}.csv"
            options[role].write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
        return load_tables(**options, columns=["roster.team=Team"])

    def _roster(self):
        rows = ([p, self.years[p], "Owls" * (p in self.team)] for p in self.people)
        return [["Student", "Year", "Team"], *rows]

    def _all_quotas(self):
        rows = [
            [p, period, *quotas[p], "yes" * self.closes[p], self.open_to.get(p, "")]
            for p in self.projects
            for period, quotas in (("", self.all_quotas[""]), ("pm", self.all_quotas["pm"]))
            if not period or (self.periods and quotas[p] != self.all_quotas[""][p])
        ]
        return [["Project", "Period", "Min", "Max", "May close", "Open to"], *rows]

    def _choices(self):
        tables = []
        for period in self.periods if self.has_own_lists else [""]:
            self.ranks = self.lists[period]
            header, *rows = super()._choices()
            tables.append([[f"{period} {title}".strip() for title in header], *rows])
        tables[0][0][0] = "Student"
        return [
            [*first, *last[1:] * self.has_own_lists]
            for first, last in zip(tables[0], tables[-1], strict=True)
        ]

    def some_matchings(self, instance: Instance):
        """Feasible ones: a random one and a large one. Periods are enumerated one at a time."""
        options = []
        for others in self.periods[::-1] or [None]:
            alone = edited(
                instance,
                without_residents=[r for r in instance.residents if r.endswith(f"/ {others}")],
                without_hospitals=[h for h in instance.hospitals if h.endswith(f"/ {others}")],
                set_quota=[(g, 0, 0) for g in instance.groups if g.endswith(f"/ {others}")],
            )
            options.append([matching for matching, _ in feasible_matchings(alone)])
        tries = (
            {r: h for own in options for r, h in self.rng.choice(own).items()}
            for _ in range(12 * all(options))
        )
        found = [matching for matching in tries if audit(instance, matching).feasible]
        return [found[0], max(found, key=len)] if found else []
