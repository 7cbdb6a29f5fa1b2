"""The test systems and wind sites that ship with Gridwell. docs/data.md gives their sources."""

import csv
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from core.model.system import Branch, Bus, System, Unit

SYSTEM_NAMES = {"rbts": "Roy Billinton Test System", "ieee-rts": "IEEE Reliability Test System"}
SECTORS = (
    "agricultural",
    "large_user",
    "residential",
    "government",
    "industrial",
    "commercial",
    "office",
)


class WindSite(NamedTuple):
    """Speed is mean + deviation × y, with y(t) = Σ ar[i] y(t-1-i) + e(t) + Σ ma[j] e(t-1-j)."""

    name: str
    mean_kmh: float
    deviation_kmh: float
    ar: tuple[float, ...]
    ma: tuple[float, ...]
    noise_deviation: float


# Wangdee's Table 10.1 and equations 10.3 and 10.4.
WIND_SITES = {
    "regina": WindSite(
        name="Regina",
        mean_kmh=19.52,
        deviation_kmh=10.99,
        ar=(0.9336, 0.4506, -0.5545, 0.1110),
        ma=(-0.2033, -0.4684, 0.2301),
        noise_deviation=0.409423,
    ),
    "swift-current": WindSite(
        name="Swift Current",
        mean_kmh=19.46,
        deviation_kmh=9.70,
        ar=(1.1772, 0.1001, -0.3572, 0.0379),
        ma=(-0.5030, -0.2924, 0.1317),
        noise_deviation=0.524760,
    ),
}


def read_table(name: str) -> list[dict[str, str]]:
    """The rows of a shipped CSV file, without their empty cells."""
    with (Path(__file__).parent / "data" / f"{name}.csv").open(encoding="utf-8") as file:
        return [{key: cell for key, cell in row.items() if cell} for row in csv.DictReader(file)]


@cache
def builtin_system(key: str) -> System:
    def bus(row: dict[str, Any]) -> Bus:
        shares = {sector: row.pop(sector) for sector in SECTORS}
        return Bus.model_validate({**row, "sector_shares": shares}, strict=False)

    system = System(
        name=SYSTEM_NAMES[key],
        load_model="sectors",
        buses=[bus(row) for row in read_table(f"{key}/buses")],
        units=[Unit.model_validate(row, strict=False) for row in read_table(f"{key}/units")],
        branches=[
            Branch.model_validate(row, strict=False) for row in read_table(f"{key}/branches")
        ],
    )
    return _share_reactive_limits(system)


def _share_reactive_limits(system: System) -> System:
    """The tables give reactive limits by bus. Hand them to its units, in proportion to capacity."""
    limits, positions = ("q_min_mvar", "q_max_mvar"), system.bus_positions
    capacity_mw: dict[int, float] = defaultdict(float)
    for unit in system.units:
        capacity_mw[unit.bus] += unit.capacity_mw

    def with_share(unit: Unit) -> Unit:
        bus, share = system.buses[positions[unit.bus]], unit.capacity_mw / capacity_mw[unit.bus]
        return unit.model_copy(update={key: share * getattr(bus, key) for key in limits})

    buses = [
        bus.model_copy(update=dict.fromkeys(limits, 0.0)) if bus.id in capacity_mw else bus
        for bus in system.buses
    ]
    return system.model_copy(update={"buses": buses, "units": list(map(with_share, system.units))})


@cache
def sector_damage() -> dict[str, tuple[float, ...]]:
    """What an interruption of 1, 4 and 8 hours costs each sector, in $/kW (Wangdee, Table 5.1)."""
    return {
        row["sector"]: tuple(float(row[f"cost_per_kw_{hours}h"]) for hours in (1, 4, 8))
        for row in read_table("load/sector_damage")
    }
