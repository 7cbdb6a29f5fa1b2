"""Applying a scenario's changes to its system."""

from collections.abc import Collection, Sequence
from itertools import count
from typing import Any, TypeVar

import numpy as np

from core.model.changes import (
    AddBranch,
    AddCommonMode,
    AddCompensator,
    AddDerating,
    AddMaintenance,
    AddProfileUnit,
    AddPurchase,
    AddReactive,
    AddStorage,
    AddUnit,
    AddWind,
    AddWindSite,
    Change,
    CorrelateWind,
    MoveWind,
    Remove,
    ScaleCapacity,
    ScaleLoad,
    ScaleRating,
    SetTap,
)
from core.model.machines import DYNAMIC_TABLES
from core.model.schema import (
    MISSING,
    InputError,
    Problem,
    ScenarioError,
    not_allowed,
    one_of,
    validate,
)
from core.model.series import YEAR_LENGTHS, Series
from core.model.system import (
    Branch,
    CommonMode,
    Compensator,
    Derating,
    Equipment,
    LoadFactor,
    Maintenance,
    Purchase,
    Store,
    System,
    Unit,
)
from core.model.wind import (
    MOST_TURBINES,
    WIND_SITES,
    WindCorrelation,
    WindFarm,
    WindSite,
    farm_problems,
    site_problems,
)

_MOST_ADDED, _MOST_TURBINES_IN_ALL = 1_000, 50_000
C = TypeVar("C", Unit, Branch)


def apply_changes(system: System, changes: Sequence[Change]) -> System:
    """The system after each change in turn. Raises `ScenarioError` with all that do not fit."""
    _check_totals(changes)
    draft, problems = _Draft(system), list[Problem]()
    for position, change in enumerate(changes):
        try:
            draft.apply(change)
        except InputError as error:
            problems += (
                Problem(("changes", position, *problem.location), problem.fault, problem.remedy)
                for problem in error.problems
                if isinstance(problem, Problem)
            )
    if problems:
        raise ScenarioError(*problems)
    return system.model_copy(update=draft.tables())


def _check_totals(changes: Sequence[Change]) -> None:
    """Before anything is built, so that an absurd scenario is refused at once."""
    added = sum(c.count for c in changes if isinstance(c, AddUnit | AddBranch))
    farms = (c for c in changes if isinstance(c, AddWind))
    turbines = sum(min(round(c.capacity_mw / c.turbine_mw), MOST_TURBINES) for c in farms)
    for total, most, noun in (
        (added, _MOST_ADDED, "units and branches"),
        (turbines, _MOST_TURBINES_IN_ALL, "wind turbines"),
    ):
        if total > most:
            raise ScenarioError(f"The changes add {total:,} {noun}: use at most {most:,}.")


def _folded(name: str) -> str:
    return name.strip().casefold().replace(" ", "-").replace("_", "-")


def _require(holds: bool, key: str, value: object, remedy: str) -> None:
    if not holds:
        raise ScenarioError(not_allowed((key,), value, remedy))


def _require_among(known: Collection[Any], noun: str, key: str, value: object) -> None:
    _require(value in known, key, value, f"use a {noun} of the system: {one_of(known, most=100)}")


def _require_several(ids: list[str]) -> None:
    _require(len(set(ids)) == len(ids) > 1, "ids", ids, "use two or more different ids")


class _Draft:
    """A system while it is being changed."""

    def __init__(self, system: System) -> None:
        self.buses = {bus.id: bus for bus in system.buses}
        self.units = {unit.id: unit for unit in system.units}
        self.branches = {branch.id: branch for branch in system.branches}
        self.storage = {store.id: store for store in system.storage}
        self.links = {link.id: link for link in system.links}
        self.series = list(system.series)
        self.farms = {farm.id: farm for farm in system.wind_farms}
        self.deratings = list(system.deratings)
        self.maintenance = list(system.maintenance)
        self.common_modes = list(system.common_modes)
        self.sites = {site.id: site for site in system.wind_sites}
        self.correlations = list(system.wind_correlations)
        self.purchases = list(system.purchases)
        self.compensators = list(system.compensators)
        self.load_factors = list(system.load_factors)
        self.dynamic = {t: {row.id: row for row in getattr(system, t)} for t in DYNAMIC_TABLES}
        # A removed component can still be copied, and its id stays taken.
        self.removed: dict[str, Equipment | WindFarm] = {}

    def tables(self) -> dict[str, list[Any]]:
        """The system's tables, without the outages of what has been removed."""

        def remaining(groups: Sequence[CommonMode | Compensator]) -> list[Any]:
            left = ((group, [i for i in group.ids if i not in self.removed]) for group in groups)
            return [group.model_copy(update={"ids": ids}) for group, ids in left if ids]

        return {
            "buses": list(self.buses.values()),
            "units": list(self.units.values()),
            "branches": list(self.branches.values()),
            "storage": list(self.storage.values()),
            "links": list(self.links.values()),
            "series": self.series,
            "wind_farms": list(self.farms.values()),
            "deratings": [d for d in self.deratings if d.id not in self.removed],
            "maintenance": [m for m in self.maintenance if m.id not in self.removed],
            "common_modes": remaining(self.common_modes),
            "compensators": remaining(self.compensators),
            "wind_sites": list(self.sites.values()),
            "wind_correlations": self.correlations,
            "purchases": [p for p in self.purchases if p.unit not in self.removed],
            "load_factors": self.load_factors,
            **{
                table: [row for name, row in rows.items() if name in self.units]
                for table, rows in self.dynamic.items()
            },
        }

    def apply(self, change: Change) -> None:
        change = self._respelt(change)
        fields = change.model_dump(exclude={"kind"}, exclude_none=True)
        self._check_places(fields)
        match change:
            case AddUnit():
                self._add(change, Unit, self.units)
            case AddBranch():
                self._add(change, Branch, self.branches)
            case AddWind():
                self._add_wind(change)
            case MoveWind():
                _require_among(self.farms, "wind farm", "id", change.id)
                self.farms[change.id] = self.farms[change.id].model_copy(update={"bus": change.bus})
            case AddWindSite():
                self._add_site(WindSite(**fields))
            case CorrelateWind():
                _require_several(change.ids)
                for name in change.ids:
                    known = [*self.farms, *WIND_SITES, *self.sites]
                    _require_among(known, "wind farm or site", "ids", name)
                self.correlations.append(WindCorrelation(**fields))
            case ScaleCapacity():
                self._scale_units(change)
            case ScaleLoad():
                if (change.area is None) == (change.bus is None):
                    raise ScenarioError(Problem(("area",), "or bus is needed", "give one of them"))
                self.load_factors.append(LoadFactor(**fields))
            case AddCompensator():
                taken = [name for device in self.compensators for name in device.ids]
                free = len({*change.ids, *taken}) == len(change.ids) + len(taken)
                _require(
                    bool(change.ids) and free, "ids", change.ids, "name branches that have none"
                )
                for name in change.ids:
                    _require_among(self.branches, "branch", "ids", name)
                self.compensators.append(Compensator(**fields))
            case AddPurchase():
                self._add_purchase(Purchase(**fields))
            case AddStorage():
                new_id = self._new_id(change.id, "S")
                self.storage[new_id] = Store.model_validate(fields | {"id": new_id})
            case AddProfileUnit():
                self._add_profile_unit(change)
            case ScaleRating() | SetTap():
                self._alter_branch(change)
            case Remove():
                if change.id not in self.farms:
                    self._require_equipment("id", change.id)
                table = next(t for t in (*self._equipment(), self.farms) if change.id in t)
                self.removed[change.id] = table.pop(change.id)
            case AddReactive():
                bus = self.buses[fields.pop("bus")]
                sums = {key: getattr(bus, key) + mvar for key, mvar in fields.items()}
                self.buses[bus.id] = bus.model_copy(update=sums)
            case AddDerating():
                _require_among(self.units, "unit", "id", change.id)
                most = self.units[change.id].capacity_mw
                remedy = f"use at most the unit's capacity, {most:g} MW"
                _require(change.lost_mw <= most, "lost_mw", change.lost_mw, remedy)
                self.deratings.append(Derating(**fields))
            case AddMaintenance():
                self._require_equipment("id", change.id)
                self.maintenance.append(Maintenance(**fields))
            case AddCommonMode():
                _require_several(change.ids)
                for name in change.ids:
                    self._require_equipment("ids", name)
                self.common_modes.append(CommonMode(**fields))

    def _respelt(self, change: Change) -> Change:
        """With the equipment that it refers to named in the system's own letter case."""
        names = set().union(*self._equipment(), self.removed, self.farms, WIND_SITES, self.sites)

        def spelt(name: str) -> str:
            alike = [n for n in names if _folded(n) == _folded(name)]
            return alike[0] if len(alike) == 1 else name

        if isinstance(change, AddUnit | AddBranch):
            return change.model_copy(update={"like": change.like and spelt(change.like)})
        if isinstance(change, AddCommonMode | CorrelateWind | AddCompensator):
            return change.model_copy(update={"ids": list(map(spelt, change.ids))})
        if isinstance(change, AddWind):
            return change.model_copy(update={"site": spelt(change.site)})
        if isinstance(change, AddPurchase):
            return change.model_copy(update={"unit": change.unit and spelt(change.unit)})
        if isinstance(change, AddWindSite | AddStorage | AddProfileUnit | AddReactive | ScaleLoad):
            return change
        return change.model_copy(update={"id": change.id and spelt(change.id)})

    def _add(self, change: AddUnit | AddBranch, model: type[C], present: dict[str, C]) -> None:
        fields = change.model_dump(exclude={"kind", "like", "count", "id"}, exclude_none=True)
        noun = model.__name__.lower()
        if change.like is not None:
            known = present | {i: c for i, c in self.removed.items() if isinstance(c, model)}
            _require_among(known, noun, "like", change.like)
            original = known[change.like].model_dump()
            if "capacity_mw" in fields and original["capacity_mw"]:
                # A resized copy keeps the original's power factor.
                for limit in ("q_min_mvar", "q_max_mvar"):
                    original[limit] *= fields["capacity_mw"] / original["capacity_mw"]
            fields = original | fields
        elif not fields:
            remedy = f"name the {noun} to copy: {one_of(present)}"
            raise ScenarioError(Problem(("like",), MISSING, remedy))
        if "to_bus" in fields:
            distinct = fields["to_bus"] != fields.get("from_bus")
            _require(distinct, "to_bus", fields["to_bus"], "use a bus other than from_bus")
        for _ in range(change.count):
            stem = f"{change.id or change.like or noun}+"
            new_id = self._new_id(change.id if change.count == 1 else None, stem)
            present[new_id] = validate(model, fields | {"id": new_id})
            if change.like is not None and model is Unit:
                was_mw = original["capacity_mw"]
                size = fields["capacity_mw"] / was_mw if was_mw else 1.0
                self._copy_dynamics(change.like, new_id, size)

    def _copy_dynamics(self, like: str, name: str, size: float) -> None:
        for rows in self.dynamic.values():
            if row := rows.get(like):
                resized = {"mva": row.mva * size or None} if getattr(row, "mva", None) else {}
                rows[name] = validate(type(row), row.model_dump() | {"id": name, **resized})

    def _add_wind(self, change: AddWind) -> None:
        _require_among([*WIND_SITES, *self.sites], "wind site", "site", change.site)
        if problems := list(farm_problems(change)):
            raise ScenarioError(*problems)
        new_id = self._new_id(change.id, "W")
        self.farms[new_id] = WindFarm(id=new_id, **change.model_dump(exclude={"kind", "id"}))

    def _add_site(self, site: WindSite) -> None:
        if problems := list(site_problems(site)):
            raise ScenarioError(*problems)
        self.sites[self._new_id(site.id, "")] = site

    def _scale_units(self, change: ScaleCapacity) -> None:
        if change.id is not None:
            _require_among(self.units, "unit", "id", change.id)
        for name in [change.id] if change.id else self.units:
            fields = self.units[name].model_dump()
            for key in ("capacity_mw", "q_min_mvar", "q_max_mvar"):
                fields[key] *= change.factor
            self.units[name] = validate(Unit, fields)
            self._copy_dynamics(name, name, change.factor)

    def _add_purchase(self, purchase: Purchase) -> None:
        seller = purchase.seller
        _require(seller != purchase.buyer, "seller", seller, "use an area other than the buyer")
        if purchase.unit is not None:
            own = [u.id for u in self.units.values() if self.buses[u.bus].area == seller]
            remedy = f"use a unit of area {seller}: {one_of(own)}"
            _require(purchase.unit in own, "unit", purchase.unit, remedy)
        self.purchases.append(purchase)

    def _add_profile_unit(self, change: AddProfileUnit) -> None:
        new_id, profile = self._new_id(change.id, "P"), change.profile
        known = [series.key for series in self.series if series.kind == "profile"]
        if change.shares is not None:
            _require(profile is None, "profile", profile, "use either profile or shares, not both")
            remedy = f"use 24 numbers for every day alike, or {one_of(YEAR_LENGTHS)} for a year"
            _require(len(change.shares) in (24, *YEAR_LENGTHS), "shares", change.shares, remedy)
            profile = next(key for n in count(1) if (key := f"added {n}") not in known)
            self.series.append(Series.of("profile", profile, np.array([change.shares])))
        elif profile is None or not known:
            remedy = "give the share of its capacity that it has in each hour"
            raise ScenarioError(Problem(("shares",), MISSING, remedy))
        else:
            _require_among(known, "profile", "profile", profile)
        fields = change.model_dump(exclude={"kind", "shares"})
        self.units[new_id] = Unit.model_validate(fields | {"id": new_id, "profile": profile})

    def _alter_branch(self, change: ScaleRating | SetTap) -> None:
        _require_among(self.branches, "branch", "id", change.id)
        fields = self.branches[change.id].model_dump()
        if isinstance(change, SetTap):
            fields["tap"] = change.tap
        else:
            for rating in ("continuous_mva", "emergency_mva"):
                fields[rating] = fields[rating] and fields[rating] * change.factor
        self.branches[change.id] = validate(Branch, fields)

    def _require_equipment(self, key: str, name: str) -> None:
        names = [name for table in self._equipment() for name in table]
        _require_among(names, "unit or branch", key, name)

    def _equipment(self) -> list[dict[str, Any]]:
        return [self.units, self.storage, self.branches, self.links]

    def _check_places(self, fields: dict[str, Any]) -> None:
        for key in ("bus", "from_bus", "to_bus"):
            if key in fields:
                _require_among(self.buses, "bus", key, fields[key])
        for key in fields.keys() & {"area", "buyer", "seller"}:
            areas = sorted({bus.area for bus in self.buses.values()})
            _require(fields[key] in areas, key, fields[key], f"use an area: {one_of(areas)}")

    def _new_id(self, wanted: str | None, stem: str) -> str:
        """Ids key the random streams, so the same addition gets the same id in every scenario."""
        taken = set().union(*self._equipment(), self.farms, self.removed, WIND_SITES, self.sites)
        if wanted is not None:
            _require(wanted not in taken, "id", wanted, "use an id that no other component has")
            return wanted
        return next(name for n in count(1) if (name := f"{stem}{n}") not in taken)
