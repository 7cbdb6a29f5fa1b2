"""The `[dynamics]` table."""

from functools import partial
from typing import Annotated, Literal

from pydantic import Field

from core.model.keys import About, When, keys_of
from core.model.options.table import Table
from core.model.quantities import Megawatts, Share

GRID_SUPPORT_KEYS = ("wind_droop", "wind_inertia", "wind_voltage_control")
_STAGES = Field(min_length=1, max_length=10)
_Screen = Annotated[float, Field(ge=0, le=1000)]
_general = partial(About, line="Dynamics")
_support = partial(About, line="Grid support")
_relays = partial(About, line="Frequency relays")
_pruning = partial(About, line="Pruning", more=True, doc="See [pruning](dynamics.md#pruning).")


class Dynamics(Table):
    """How the seconds after each failure are simulated, and how what relays shed is charged."""

    panel = "dynamics"
    when = When("study.dynamics", (True,))
    # fmt: off
    accounting: Annotated[Literal["events", "states"], _general("Accounting", choices={
        "events": ("Each failure once",
            "From the state and the machines that were running before it."),
        "states": ("State by state, as in Wang's thesis",
            "Charges an outage again in every hour. It overstates the risk, and is 50 times "
            "slower."),
    }, doc="See [what is charged](dynamics.md#what-is-charged).")] = "events"
    restoration_hours: Annotated[float, Field(ge=0.1, le=48), _general(
        "Shed load is off for (h)", "Dynamic EENS is in proportion.",
        "How long shed load stays off. The thesis has no such figure.",
    )] = 1.0
    threshold_mw: Annotated[Megawatts, _general(
        "Ignore shedding up to (MW)", doc="A failure that sheds no more is secure. Wang uses 20.",
        more=True,
    )] = 0.0
    reserve_mw: Annotated[float | None, Field(ge=0, le=10_000_000), _general(
        "Spinning reserve (MW)", "More reserve runs more machines.",
        "Spinning reserve in each island. A very large one runs every unit.",
        empty="The largest working unit",
    )] = None
    most_converter_share: Annotated[Share, _general(
        "Most wind and sun (% of load)", percent=True, more=True,
        doc="The most of an island's load that wind and sun serve before a failure.",
    )] = 0.75
    wind_droop: Annotated[bool, _support(
        "Droop from wind", "Wind follows frequency. It keeps 5% in reserve, which adequacy loses.",
    )] = False
    wind_inertia: Annotated[bool, _support(
        "Synthetic inertia from wind", "Rotors lend their energy while frequency falls.",
    )] = False
    wind_voltage_control: Annotated[bool, _support(
        "Voltage control from wind", "Wind and solar plants hold their bus's voltage.",
    )] = False
    frequency_hz: Annotated[Literal[50, 60], _general(
        "Frequency", doc="The relays' default settings are in proportion.",
        choices={60: "60 Hz", 50: "50 Hz"},
    )] = 60
    ufls_hz: Annotated[list[Annotated[float, Field(ge=45, le=60)]] | None, _STAGES, _relays(
        "Shed load at (Hz)", doc="The stages of under-frequency load shedding.",
        empty="59.5 59.2 58.8, or in proportion",
    )] = None
    ufls_shares: Annotated[list[Share], _STAGES, _relays(
        "Share shed at each", "From 0 to 1, with spaces between.", "The share shed at each stage.",
    )] = Field(default_factory=lambda: [0.1, 0.2, 0.2])
    clearing_cycles: Annotated[int, Field(ge=1, le=60), _general(
        "Faults last (cycles)", doc="How long a fault lasts.", more=True,
    )] = 5
    seconds: Annotated[int, Field(ge=2, le=120), _general("Simulate at least (s)", more=True)] = 20
    pruning: Annotated[bool, _pruning("Prune harmless failures")] = True
    prune_energy_pu: Annotated[_Screen, _pruning("Prune below a kinetic energy of (pu)")] = 0.5e-5
    prune_impedance_pu: Annotated[_Screen, _pruning("And a change of impedance of (pu)")] = 0.005
    prune_seconds: Annotated[_Screen, _pruning("And further from shedding than (s)")] = 6.0
    audit_share: Annotated[float, Field(ge=0.01, le=1), _pruning(
        "Audit of those pruned (%)", percent=True,
    )] = 0.1
    # fmt: on

    @property
    def stages_hz(self) -> list[float]:
        return self.ufls_hz or [round(hz * self.frequency_hz / 60, 2) for hz in (59.5, 59.2, 58.8)]

    def sentences(self) -> dict[str, str]:
        charge = self.words("accounting")
        if self.accounting == "events":
            charge += f", with shed load off for {self.restoration_hours:g} h"
        if self.threshold_mw:
            charge += f", if over {self.threshold_mw:g} MW"
        reserve = "the largest unit" if self.reserve_mw is None else f"{self.reserve_mw:g} MW"
        stages = zip(self.ufls_shares, self.stages_hz, strict=True)
        support = (keys_of(Dynamics)[k].about.label for k in GRID_SUPPORT_KEYS if getattr(self, k))
        pruning = (
            f"Under {self.prune_energy_pu:g} pu of kinetic energy and "
            f"{self.prune_impedance_pu:g} pu of impedance, and over {self.prune_seconds:g} s "
            f"from shedding; {self.words('audit_share')} audited"
        )
        return {
            "Dynamics": f"{charge}; at least {self.seconds} s at {self.frequency_hz} Hz; faults "
            f"cleared in {self.clearing_cycles} cycles; spinning reserve of {reserve}; converters "
            f"serve at most {self.words('most_converter_share')} of the load",
            "Frequency relays": ", ".join(f"{100 * share:g}% at {hz:g} Hz" for share, hz in stages),
            "Grid support": ", ".join(support).replace(" from wind", "").capitalize() or "None",
            "Pruning": pruning if self.pruning else "Off",
        }
