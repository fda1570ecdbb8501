"""What a reduction consists of."""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from hrlq_sat.model.instance import Hospital, Instance, Matching, Ranking
from hrlq_sat.model.objectives import Objective
from hrlq_sat.reductions.graph import Graph, GraphProblem, Vertices
from hrlq_sat.support.errors import InputError, shown
from hrlq_sat.support.limits import MAX_FAMILY_MEMBERS

ENVY_FREE_PLACED = "envy-free-placed"
"""The objective of a reduction whose bounds are on the number that an envy-free matching places."""

Build = Callable[..., Instance]
Bound = Callable[..., int]
Places = Mapping[str, Sequence[str]]
"""For each resident that a proof places, the hospitals that it leaves to an arbitrary choice."""


@dataclass(frozen=True, init=False)
class ProblemFamily:
    """Finitely many questions with the answer yes or no. A question may be any object.

    Args:
        name: What reports call the problem.
        members: The questions, smallest first: a counterexample is the first that fails.
        answer: Whether the answer to a member is yes.
        solutions: A member's solutions, if the reduction has `places`.
    """

    name: str
    members: Sequence[Any] = field(repr=False, hash=False)
    answer: Callable[[Any], bool]
    solutions: Callable[[Any], Iterable[Any]] | None

    def __init__(
        self,
        name: str,
        members: Iterable[Any],
        answer: Callable[[Any], bool],
        solutions: Callable[[Any], Iterable[Any]] | None = None,
    ) -> None:
        if not isinstance(members, Iterable):
            raise InputError(f"the members are {shown(members)}; give a list or a generator")
        kept = tuple(islice(members, MAX_FAMILY_MEMBERS + 1))
        if not 0 < len(kept) <= MAX_FAMILY_MEMBERS:
            found = "too many" if kept else "no"
            raise InputError(
                f"the family {shown(name)} has {found} members; give 1 to {MAX_FAMILY_MEMBERS:,}"
            )
        vars(self).update(name=name, members=kept, answer=answer, solutions=solutions)


@dataclass(frozen=True, kw_only=True)
class Reduction:
    """A map from a problem to an instance, with the two bounds that it is said to keep.

    Its functions take a graph and K or, if `problem` is a family, one member.
    """

    name: str
    problem: GraphProblem | ProblemFamily
    build: Build
    yes_bound: Bound
    """With a solution, the objective's count is at most this."""
    no_bound: Bound
    """With none, every feasible matching counts at least this."""
    objective: Objective | str = Objective.ENVY_PAIRS
    """With "envy-free-placed" the bounds face the other way: with a solution a feasible envy-free
    matching places at least the yes bound, and with none each places at most the no bound."""
    places: Callable[..., Places] | None = None
    """The matchings that the proof constructs from a solution, which is its last argument. With
    it, the yes bound is claimed for all of them; without it, for some feasible matching."""
    open_orders: bool = False
    """Whether a tie on a hospital's list stands for every strict order of its members."""
    edge_local: bool = False
    """Whether each edge adds residents and hospitals of its own, and a fixed amount to each
    bound, whatever the other edges. The symbolic mode needs it."""

    @property
    def counts_placed(self) -> bool:
        """Whether the bounds are on the number that an envy-free matching places."""
        return self.objective == ENVY_FREE_PLACED

    @property
    def complaints(self) -> Objective:
        """What the bounds count or, where they count those placed, what there must be none of."""
        if self.counts_placed:
            return Objective.ENVY_PAIRS
        if self.objective not in list(Objective):
            known = ", ".join([*Objective, ENVY_FREE_PLACED])
            raise InputError(f"unknown objective {shown(self.objective)}; use one of: {known}")
        return Objective(self.objective)

    @property
    def counted(self) -> str:
        """`complaints`, in words."""
        return self.complaints.replace("-", " ")


@dataclass(frozen=True, kw_only=True)
class BuiltIn:
    """A reduction as `reduce` and `lemmas` offer it. Where it is not given, a length is None."""

    name: str
    """What `reduce` calls it. Its claims are named after `Reduction.name`."""
    reduction: Callable[[int | None], Reduction]
    """For a gadget length. `reduce` reports its bounds, so they must be true of that length."""
    pair_count: Callable[[Graph, int | None], int]
    """The most acceptable pairs for a graph and a gadget length, to refuse a huge instance."""
    selected: Callable[[Graph, int, Matching], Vertices]
    """The K vertices that a feasible matching stands for."""
    has_gadgets: bool = False


def strict(names: Iterable[str]) -> Ranking:
    return tuple(zip(names))


def tie(names: Sequence[str]) -> Ranking:
    return (tuple(names),) if names else ()


def with_fixed_orders(
    instance: Instance,
    members: Mapping[str, Container[str]] | None = None,
    *,
    members_first: bool = True,
) -> Instance:
    """Break the hospitals' ties in listed order, but for moving `members` to one end of theirs."""

    def fixed(name: str, hospital: Hospital) -> Hospital:
        moved = (members or {}).get(name, ())
        order = (
            resident
            for tie in hospital.preferences
            for resident in sorted(tie, key=lambda r: (r in moved) != members_first)
        )
        return replace(hospital, preferences=strict(order))

    return replace(instance, hospitals={n: fixed(n, h) for n, h in instance.hospitals.items()})


def first_choice_of(instance: Instance, places: Places) -> dict[str, str]:
    """One constructed matching: each resident in turn takes its first place with a free seat.

    Where all are full it takes the last, and the matching is not feasible.
    """
    free = {name: hospital.upper for name, hospital in instance.hospitals.items()}
    matching = {}
    for resident, options in places.items():
        for hospital in options:
            matching[resident] = hospital
            if free.get(hospital, 0) > 0:
                free[hospital] -= 1
                break
    return matching
