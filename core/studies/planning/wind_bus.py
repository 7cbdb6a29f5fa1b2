"""Where to connect a wind farm (Wangdee, section 10.4.1)."""

from typing import Any

from core.model.changes import Change, MoveWind, Remove
from core.studies.planning.hosting import hosting
from core.studies.planning.plan import Project
from core.studies.planning.report import Report, dollars, table
from core.studies.planning.setting import Schedule, Setting
from core.studies.planning.valuation import (
    alike,
    estimated,
    interruption_cost,
    studied,
)
from core.studies.trials import Procedure

_MOST_BY_DEFAULT = 20


def wind_bus(setting: Setting) -> Procedure[Report]:
    """The scenario's last farm is tried at each bus, with the same wind and failures."""
    system = setting.base.system
    largest = sorted(system.delivery_points, key=lambda bus: -bus.load_mw)[:_MOST_BY_DEFAULT]
    buses, farm = setting.plan.buses or sorted(bus.id for bus in largest), system.wind_farms[-1]
    changes: dict[str, Change] = {"No farm": Remove(kind="remove", id=farm.id)}
    changes |= {f"Bus {bus}": MoveWind(kind="move-wind", id=farm.id, bus=bus) for bus in buses}
    options: list[tuple[str, Schedule, int]] = [
        (name, [(Project(name=name, changes=[change]), 1)], 1) for name, change in changes.items()
    ]
    yield from setting.begin()
    runs = yield from studied(setting, options)
    (without, figures), *priced = (interruption_cost(*pair) for pair in runs)
    rooms = hosting(setting.case(setting.scenario("hosting", 1)), buses)
    order = sorted(range(len(buses)), key=lambda i: priced[i][0].mean())
    rows: list[dict[str, Any]] = []
    for rank, i in enumerate(order, start=1):
        same = [str(buses[j]) for j in order if j != i and alike(priced[i][0], priced[j][0])]
        place = {"rank": rank, "bus": str(buses[i]), "alike": ", ".join(same) or None}
        rows.append(
            place | priced[i][1] | estimated("saving", without - priced[i][0]) | rooms[i]._asdict()
        )
    best, saving, error = rows[0], rows[0]["saving"], rows[0]["saving_std_error"]
    verdict = (
        f"Bus {best['bus']} is the best place for the {farm.capacity_mw:,g} MW of {farm.id}: it "
        f"{'saves' if saving >= 0 else 'adds'} {dollars(abs(saving), error)} a year in "
        "interruptions."
    )
    return Report(
        verdict=verdict
        + f" It cannot be told apart from bus {best['alike']}." * bool(best["alike"]),
        figures={"best_bus": best["bus"]},
        notes=setting.notes,
        tables=[
            table(
                "ranking",
                "Ranking",
                "By the cost of interruptions, without that of connecting.",
                [*rows, {"bus": "No farm"} | figures],
                rank="Rank",
                bus="Bus",
                eflc="EFLC (occ/yr)",
                dpui="DPUI (system-min/yr)",
                p_healthy="P(healthy)",
                ecost="Interruption cost ($/yr)",
                epic="Insecurity cost ($/yr)",
                saving="Saving ($/yr)",
                alike="Cannot be told apart from",
            ),
            table(
                "hosting",
                "How much wind each bus can take",
                "The output that needs no spilling or curtailment at the lightest load or the "
                "peak, on the DC network, if other units can fall to zero.",
                rows,
                bus="Bus",
                intact_mw="With every branch in service (MW)",
                secure_mw="After any one is lost (MW)",
                outage="The limiting outage",
            ),
        ],
    )
