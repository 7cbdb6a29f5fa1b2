"""A scenario's changes in words, defaults included."""

from statistics import fmean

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
from core.model.wind import site_name
from core.reports.wording import percent


def describe_change(change: Change) -> str:
    match change:
        case AddWind():
            return _describe_farm(change)
        case MoveWind():
            return f"Move {change.id} to bus {change.bus}"
        case AddWindSite():
            return _describe_site(change)
        case CorrelateWind():
            names = ", ".join(map(site_name, change.ids))
            return f"Wind speeds have a correlation of {change.correlation:g} between {names}"
        case AddCompensator():
            return (
                f"Control the reactance of {' and '.join(change.ids)} by ±{percent(change.reach)}"
            )
        case ScaleCapacity():
            return f"Scale the capacity of {change.id or 'every unit'} by {change.factor:g}"
        case ScaleLoad():
            where = f"bus {change.bus}" if change.area is None else f"area {change.area}"
            return f"Scale the load of {where} by {change.factor:g}"
        case AddPurchase():
            firm = f"while {change.unit} works" if change.unit else "firm"
            return (
                f"Area {change.buyer} buys {change.capacity_mw:g} MW from area {change.seller}, "
                f"{firm}"
            )
        case AddStorage():
            return (
                f"Add {change.power_mw:g} MW and {change.energy_mwh:g} MWh of storage at bus "
                f"{change.bus} ({percent(change.efficiency)} round trip, starts "
                f"{percent(change.start_share)} full, {_failing(change)})"
            )
        case AddProfileUnit():
            follows = f"the profile {change.profile}"
            if shares := change.shares:
                follows = f"{len(shares):,} hourly shares with a mean of {fmean(shares):.4g}"
            return (
                f"Add {change.capacity_mw:g} MW at bus {change.bus} that follows {follows} "
                f"({_failing(change)})"
            )
        case AddUnit() | AddBranch():
            one, many = ("unit", "units") if isinstance(change, AddUnit) else ("branch", "branches")
            given = change.model_dump(exclude={"kind", "like", "count"}, exclude_none=True)
            fields = ", ".join(f"{key} = {value}" for key, value in given.items())
            return (
                f"Add {change.count} {one if change.count == 1 else many}"
                + (f" like {change.like}" if change.like else "")
                + (f" ({fields})" if fields else "")
            )
        case ScaleRating():
            return f"Scale the ratings of {change.id} by {change.factor:g}"
        case Remove():
            return f"Remove {change.id}"
        case SetTap():
            return f"Set the tap of {change.id} to {change.tap:g}"
        case AddReactive():
            return (
                f"Add {change.q_min_mvar:g} to {change.q_max_mvar:g} Mvar of reactive range and a "
                f"{change.shunt_mvar:g} Mvar shunt at bus {change.bus}"
            )
        case AddDerating():
            return f"{change.id} loses {change.lost_mw:g} MW {_how_often(change)}"
        case AddMaintenance():
            return f"Maintain {change.id} for {change.weeks} weeks from week {change.first_week}"
        case AddCommonMode():
            return f"{' and '.join(change.ids)} fail together {_how_often(change)}"


def _describe_farm(farm: AddWind) -> str:
    curve = f"{farm.cut_in_kmh:g}/{farm.rated_kmh:g}/{farm.cut_out_kmh:g} km/h"
    if farm.curve_kmh and farm.curve_mw:
        curve = f"giving {_listed(farm.curve_mw)} MW at {_listed(farm.curve_kmh)} km/h"
    details = (
        f"{farm.turbine_mw:g} MW turbines, {curve}, {farm.failures_per_year:g} failures a year, "
        f"{farm.repair_hours:g} h repair"
    )
    if farm.outage_probabilities:
        details = f"from full output to none with chances {_listed(farm.outage_probabilities)}"
    if farm.tie_lines:
        details += (
            f"; {farm.tie_lines} × {farm.each_tie_mw:g} MW of tie line, "
            f"{farm.tie_failures_per_year:g} failures a year, {farm.tie_repair_hours:g} h repair"
        )
    taken, name = "; must be taken" * farm.must_take, f" as {farm.id}" * bool(farm.id)
    return (
        f"Add {farm.capacity_mw:g} MW of {site_name(farm.site)} wind at bus {farm.bus}{name} "
        f"({details}{taken})"
    )


def _describe_site(site: AddWindSite) -> str:
    pattern = {1: "", 24: " by hour", 96: " by season and hour", 288: " by month and hour"}
    mean, deviation = (
        f"{fmean(values):.4g} km/h{pattern[len(values)]}"
        for values in (site.mean_kmh, site.deviation_kmh)
    )
    return (
        f"Wind site {site.id}: mean {mean}, deviation {deviation}, AR "
        f"{_listed(site.ar) or 'none'}, "
        f"MA {_listed(site.ma) or 'none'}, noise {site.noise_deviation:g}"
    )


def _listed(numbers: list[float]) -> str:
    return " ".join(f"{number:g}" for number in numbers)


def _failing(change: AddStorage | AddProfileUnit) -> str:
    return f"fails {_how_often(change)}" if change.failures_per_year else "never fails"


def _how_often(change: AddDerating | AddCommonMode | AddStorage | AddProfileUnit) -> str:
    return f"{change.failures_per_year:g} times a year, for {change.repair_hours:g} h"
