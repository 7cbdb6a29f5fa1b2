"""Tables whose rows are places or components, and whose columns are indices."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from core.indices.catalogue import INDICES
from core.indices.estimate import Estimate
from core.reports.wording import interval_text, mean_text, percent
from webapp.layout.widgets import data_grid

INTERVALS = "The small figures are 95% intervals."


class Share(NamedTuple):
    """A column of bars: each row's value of one index, as a share of `total`."""

    heading: str
    key: str
    total: float | None


def defined(estimates: Mapping[str, Estimate], keys: Sequence[str]) -> list[str]:
    return [key for key in keys if key in estimates and estimates[key].mean is not None]


def estimate_grid(
    grid_id: str,
    heading: str,
    rows: Mapping[Any, Mapping[str, Estimate]],
    keys: Sequence[str],
    share: Share | None = None,
    page_size: int = 20,
) -> Any:
    wide = any(isinstance(name, str) for name in rows)
    size = {"flex": 1.5, "tooltipField": "name"} if wide else {"maxWidth": 80}
    columns: list[dict[str, Any]] = [{"field": "name", "headerName": heading, **size}]
    if share:
        bars = {"cellRenderer": "Share", "sort": "desc", "minWidth": 170}
        columns.append({"field": "share", "headerName": share.heading, **bars})
    for key in keys:
        index = INDICES[key]
        unit = "" if index.unit == "probability" else f" ({index.unit})"
        columns.append(
            {
                "field": key,
                "headerName": f"{index.name if '_' in key else key}{unit}",
                "headerTooltip": f"{index.name}. {index.meaning}",
                "type": "rightAligned",
                "cellRenderer": "Estimate",
            }
        )
    data = [_row(name, estimates, keys, share) for name, estimates in rows.items()]
    return data_grid(grid_id, columns, data, page_size, row_height=46)


def _row(
    name: object, estimates: Mapping[str, Estimate], keys: Sequence[str], share: Share | None
) -> dict[str, Any]:
    shown = {key: estimates[key] for key in keys if key in estimates}
    part = None
    if share and share.total and share.key in estimates:
        part = (estimates[share.key].mean or 0.0) / share.total
    return {
        "id": str(name),
        "name": name,
        "share": part,
        **{key: estimate.mean for key, estimate in shown.items()},
        "text": dict.fromkeys(keys, "n/a")
        | {key: mean_text(estimate) for key, estimate in shown.items()}
        | {"share": percent(part)},
        "interval": {key: interval_text(estimate) for key, estimate in shown.items()},
    }
