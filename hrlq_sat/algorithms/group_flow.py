"""The largest matching within nested quotas of groups, hospitals and types, or why none is."""

from collections import Counter
from collections.abc import Collection, Mapping, Set
from typing import Any, TypeVar

from hrlq_sat.algorithms.circulation import POOL, ROOT, Circulation
from hrlq_sat.algorithms.nesting import nest, nest_types
from hrlq_sat.algorithms.quota_flow import (
    allowed_applicants,
    quota_changes,
    seats_changed,
    some,
    without_choices,
)
from hrlq_sat.model.features import Feature
from hrlq_sat.model.instance import Instance
from hrlq_sat.results.result import Reason

_Name = TypeVar("_Name")


class GroupFlow:
    """Like QuotaFlow. It ignores the groups and the types that overlap others.

    Lower quotas by type hold at the hospitals that are `opened`.
    """

    def __init__(
        self,
        instance: Instance,
        lower: Mapping[str, int],
        upper: Mapping[str, int],
        floor: int,
        opened: Set[str],
    ) -> None:
        self.instance, self.floor, self.upper = instance, floor, upper
        nesting = nest(instance)
        self._groups = {g: node for node, g in enumerate(nesting.group_parent, ROOT + 1)}
        first_hospital = ROOT + 1 + len(self._groups)
        self._hospitals = {h: node for node, h in enumerate(instance.hospitals, first_hospital)}
        parents = [*nesting.group_parent.values(), *nesting.hospital_parent.values()]
        groups = [instance.groups[name] for name in self._groups]
        tree = [POOL, POOL, *(ROOT if g is None else self._groups[g] for g in parents)]
        applicants = {self._hospitals[h]: rs for h, rs in allowed_applicants(instance).items()}
        self._types: dict[tuple[str, str], int] = {}
        for name, hospital in instance.hospitals.items():
            if hospital.types:
                applicants |= self._add_types(name, tree)
        types = [(h in opened, instance.hospitals[h].types[kind]) for h, kind in self._types]
        least = [0, floor, *(g.lower for g in groups), *(lower[h] for h in self._hospitals)]
        least += [quota.lower if holds else 0 for holds, quota in types]
        self._unlimited = len(instance.residents) + 1 + sum(least)
        most = [
            0,
            self._unlimited,
            *(g.upper for g in groups),
            *(upper[h] for h in self._hospitals),
        ]
        most += [self._unlimited if quota.upper is None else quota.upper for _, quota in types]
        self._network = network = Circulation(
            tree, least, most, applicants, instance.residents, instance.required
        )
        self._cut = network.balance()
        self.succeeds = not self._cut
        if self.succeeds:
            network.lower[ROOT] = self._unlimited
            network.push(ROOT, self._unlimited - network.flow[ROOT])
            self._cut = network.balance()
        self.place = self._matching()
        self.load = Counter(self.place.values())
        needy = [] if self.succeeds else self._crossing(self._hospitals, leaving=True)
        self.starved = list(dict.fromkeys([*needy, *([] if self.succeeds else self._typed(True))]))

    def _add_types(self, hospital: str, tree: list[int]) -> dict[int, Collection[str]]:
        """Hang its types below the hospital. Gives the residents who enter at each node."""
        nesting = nest_types(self.instance, hospital)
        node: dict[str | None, int] = {None: self._hospitals[hospital]}
        for kind, parent in nesting.type_parent.items():
            self._types[hospital, kind] = node[kind] = len(tree)
            tree.append(node[parent])
        entering: dict[int, list[str]] = {number: [] for number in node.values()}
        for resident, parent in nesting.resident_parent.items():
            entering[node[parent]].append(resident)
        return dict(entering)

    def evidence(self) -> dict[str, Any]:
        """Why it fails or, when it succeeds, why no matching is larger."""
        return {
            "kind": "counting",
            "lower": self._quotas_in_the_cut(leaving=True),
            "upper": self._quotas_in_the_cut(leaving=False),
            "placed": ROOT in self._cut and POOL not in self._cut,
        }

    def reason(self) -> Reason:
        """Why it fails. This uses the flow up."""
        cut, instance = self.evidence(), self.instance
        needy, full = cut["lower"], cut["upper"]
        demands = [f"the lower quotas of {_named(needy)}"] if any(needy.values()) else []
        demands += [f"the {self.floor} to be placed"] if cut["placed"] and self.floor else []
        crowd = []
        if POOL in self._cut:
            places = self._network.place
            crowd = [r for r in sorted(instance.required) if places[r] not in self._cut]
            demands += [f"the places that {some(crowd)} must have"] if crowd else []
        limits = "the residents' lists"
        if any(full.values()):
            limits = f"the upper quotas of {_named(full)}, with {limits},"
        shortfall, typed = self._network.shortfall, [*_by_type(needy), *_by_type(full)]
        message = f"{limits} leave {shortfall} too few for {' and '.join(demands)}"
        message += without_choices(instance) if cut["placed"] and self.floor else ""
        mend = quota_changes(instance, self._matching()) if self._loosen() else []
        return Reason(
            "type-quotas" if typed else "group-quotas",
            message,
            list(dict.fromkeys([*needy["hospitals"], *full["hospitals"], *(h for h, _ in typed)])),
            crowd,
            mend,
            mend_is_least=not instance.has_closures and seats_changed(mend) in (0, shortfall),
            groups=needy["groups"] + full["groups"],
            types=list(dict.fromkeys(kind for _, kind in typed)),
        )

    def _loosen(self) -> bool:
        """Give up ever more quotas until the flow balances, which takes the shortest paths left."""
        network = self._network
        groups, hospitals = self._groups.values(), self._hospitals.values()
        for bounds, nodes, loose in (
            (network.upper, groups, self._unlimited),
            (network.lower, groups, 0),
            (network.upper, self._types.values(), self._unlimited),
            (network.lower, self._types.values(), 0),
            (network.lower, hospitals, 0),
            (network.upper, hospitals, self._unlimited),
        ):
            for node in nodes:
                bounds[node] = loose
            if not network.balance():
                return True
        return False

    def _matching(self) -> dict[str, str]:
        name = {node: hospital for hospital, node in self._hospitals.items()}
        name |= {node: hospital for (hospital, _), node in self._types.items()}
        return {r: name[node] for r, node in self._network.place.items() if node in name}

    def _quotas_in_the_cut(self, leaving: bool) -> dict[str, Any]:
        named: dict[str, Any] = {
            "hospitals": self._crossing(self._hospitals, leaving),
            "groups": self._crossing(self._groups, leaving),
        }
        has_types = Feature.TYPES in self.instance.features
        return named | ({"types": self._typed(leaving)} if has_types else {})

    def _typed(self, leaving: bool) -> dict[str, list[str]]:
        """The types whose arcs cross the cut, by hospital."""
        named: dict[str, list[str]] = {}
        for hospital, kind in self._crossing(self._types, leaving):
            named.setdefault(hospital, []).append(kind)
        return named

    def _crossing(self, nodes: Mapping[_Name, int], leaving: bool) -> list[_Name]:
        """Those whose arc leaves the cut at its lower quota, or enters it at its upper quota."""
        cut, network = self._cut, self._network
        return [
            name
            for name, node in nodes.items()
            if (node in cut, network.parent[node] in cut) == (leaving, not leaving)
            and (network.lower[node] or not leaving)
        ]


def _by_type(sides: Mapping[str, Any]) -> list[tuple[str, str]]:
    return [(h, kind) for h, kinds in sides.get("types", {}).items() for kind in kinds]


def _named(sides: Mapping[str, Any]) -> str:
    groups = (f"the group {name}" for name in sides["groups"])
    return some([*groups, *(f"{kind} at {h}" for h, kind in _by_type(sides)), *sides["hospitals"]])
