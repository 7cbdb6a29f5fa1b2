"""The static and dynamic parts of a run's risk."""

from collections.abc import Mapping

from core.indices.estimate import Estimate
from core.model.figures import places_shown
from core.reports.run_story import whole_percent
from core.reports.visual.markup import Node, tag
from core.reports.visual.run_parts import index_name, index_table
from core.reports.wording import amount, interval_text, quantity
from core.simulation.records.security import STEADY


def relays_sentence(system: Mapping[str, Estimate]) -> str:
    """Empty if they were not seen to add to the loss."""
    whole, dynamic = system["EENS"].mean, system["EENS_DYNAMIC"]
    if not whole or not dynamic.mean or dynamic.mean < 0:
        return ""
    return (
        f"Load that relays shed in the seconds after a failure adds {quantity(dynamic)} a year, "
        f"which is {whole_percent(dynamic.mean / whole)} of all the energy not supplied."
    )


def static_and_dynamic(system: Mapping[str, Estimate]) -> Node:
    rows = [(index_name(key), _parts(system, key)) for key in STEADY if f"{key}_STATIC" in system]
    return index_table(["Index", "Static", "Dynamic", "Both", "Dynamic share"], rows)


def _parts(system: Mapping[str, Estimate], key: str) -> list[Node | str]:
    """Rounded alike, so that they add up: as the whole is, unless a part would vanish."""
    estimates = [system[key + ending] for ending in ("_STATIC", "_DYNAMIC", "")]
    static, dynamic, whole = (estimate.mean or 0.0 for estimate in estimates)
    error = estimates[-1].std_error
    sizes = [size for size in (static, dynamic, whole) if abs(size) > 1e-9 * whole]
    places = max((places_shown(size, error) for size in sizes), default=0)
    shown = round(static, places), round(whole, places) - round(static, places), whole
    cells = [
        tag("span", amount(value, e.unit, places), " ", tag("small", interval_text(e)))
        for value, e in zip(shown, estimates, strict=True)
    ]
    return [*cells, f"{dynamic / whole:.0%}".replace("-", "−") if whole else "n/a"]
