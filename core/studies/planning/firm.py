"""A system as deterministic criteria see it: at its peak, with every source a firm unit."""

from core.model.case import Case
from core.model.scenario import Scenario
from core.model.system import System, Unit
from core.studies.credit import find_credit
from core.studies.planning.setting import Setting
from core.studies.trials import Procedure, variant


def wind_share(setting: Setting, scenario: Scenario) -> Procedure[float]:
    """Of its rating, at which wind is firm: its ELCC on generation alone (Gao, 6.3.1)."""
    system, given = setting.case(scenario).system, setting.plan.wind_credit
    rating_mw = sum(farm.capacity_mw for farm in system.wind_farms)
    if given is not None or not rating_mw:
        return given or 0.0
    key = tuple(system.resources.items())
    if key not in setting.wind_shares:
        study = {
            "network": "none",
            "policy": "priority",
            "method": "sequential" if system.storage else "enumeration",
        }
        # A load with few levels would make the credit jump about.
        model = scenario.load.model or system.load_model
        load = {"model": "ieee" if model in ("constant", "ieee-20-steps") else model}
        data = variant(
            scenario, scenario.study.years, "generation only", study=study, load=load
        ).to_dict()
        (result,) = yield [Scenario.model_validate(data)]
        case = setting.case(
            Scenario.model_validate(
                data | {"credit": {"of": [farm.id for farm in system.wind_farms]}}
            )
        )
        assert case.scenario.credit
        found = yield from find_credit(case, result, case.scenario.credit, firm=False)
        credit_mw = max(found.system["ELCC"].mean or 0.0, 0.0)
        setting.wind_shares[key] = min(credit_mw / rating_mw, 1.0)
        setting.note(
            f"Wind counts as firm at the extra load that it can carry (ELCC), such as "
            f"{credit_mw:,.1f} MW of {rating_mw:,g} MW.",
            "wind",
        )
    return setting.wind_shares[key]


def firm_system(case: Case, wind: float) -> System:
    """Units have what their profiles give at the peak, and stores their output for an hour."""
    system, row = case.system, int(case.forecast.total_mw.argmax())
    shares = {key: float(values.ravel()[row]) for key, values in case.profiles.items()}
    sizes = [(farm, wind * farm.capacity_mw) for farm in system.wind_farms]
    others = [(s.id, s.bus, min(s.power_mw, s.energy_mwh)) for s in system.storage]
    others += [(farm.id, farm.bus, mw) for farm, mw in sizes]
    units = [
        unit.model_copy(
            update={"capacity_mw": unit.capacity_mw * shares[unit.profile], "profile": None}
        )
        if unit.profile
        else unit
        for unit in system.units
    ]
    units += [
        Unit(id=name, bus=at, capacity_mw=mw, failures_per_year=0.0, repair_hours=1.0)
        for name, at, mw in others
    ]
    buses = [
        bus.model_copy(
            update={
                "load_mw": mw,
                "load_mvar": bus.load_mvar * (mw / bus.load_mw if bus.load_mw else 1),
            }
        )
        for bus, mw in zip(system.buses, case.peak_load_mw.tolist(), strict=True)
    ]
    kept = ("name", "branches", "links", "purchases", "compensators", "reverse_mva")
    return System(
        load_model="constant",
        buses=buses,
        units=units,
        **{key: getattr(system, key) for key in kept},
    )
