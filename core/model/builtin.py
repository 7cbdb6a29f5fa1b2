"""The test systems that ship with Gridwell. docs/data.md gives their sources."""

import csv
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import Any

from core.model.system import Branch, Bus, System, Unit

SYSTEM_NAMES = {"rbts": "Roy Billinton Test System", "ieee-rts": "IEEE Reliability Test System"}
SHORT_NAMES = {"rbts": "RBTS", "ieee-rts": "IEEE RTS"}
SECTORS = (
    "agricultural",
    "large_user",
    "residential",
    "government",
    "industrial",
    "commercial",
    "office",
)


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
