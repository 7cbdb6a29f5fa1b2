"""Each index's name, unit and meaning, for pages, exports and the command line."""

from typing import NamedTuple


class Index(NamedTuple):
    key: str
    name: str
    unit: str
    meaning: str


INDICES = {
    index.key: index
    for index in (
        Index(
            "EENS",
            "Expected energy not supplied",
            "MWh/yr",
            "The energy that customers go without in an average year.",
        ),
        Index(
            "EDLC",
            "Expected duration of load curtailment",
            "h/yr",
            "The hours of an average year in which some load is cut off.",
        ),
        Index(
            "EFLC",
            "Expected frequency of load curtailment",
            "occ/yr",
            "How many times in an average year some load is cut off.",
        ),
        Index(
            "PLC",
            "Probability of load curtailment",
            "probability",
            "The chance that some load is cut off in an hour picked at random.",
        ),
        Index(
            "SAIFI",
            "System average interruption frequency index",
            "occ/yr",
            "How many times a year the average delivery point is interrupted.",
        ),
        Index(
            "SAIDI",
            "System average interruption duration index",
            "h/yr",
            "How many hours a year the average delivery point is interrupted.",
        ),
        Index(
            "SARI",
            "System average restoration index",
            "h/occ",
            "How long the average interruption of a delivery point lasts.",
        ),
        Index(
            "DPUI",
            "Delivery point unavailability index",
            "system-min/yr",
            "The minutes of total blackout at peak load that would lose as much energy as EENS.",
        ),
    )
}
