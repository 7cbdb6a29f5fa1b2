"""The table of delivery points."""

from typing import Any

from core.formats.wording import interval_text, mean_text, percent
from core.indices.catalogue import INDICES
from core.indices.result import Result
from webapp.widgets import data_grid, panel


def delivery_point_panel(result: Result) -> Any:
    columns: list[dict[str, Any]] = [
        {"field": "bus", "headerName": "Bus", "maxWidth": 90},
        {"field": "share", "headerName": "Share of EENS", "cellRenderer": "Share", "sort": "desc"},
        *(
            {
                "field": key,
                "headerName": f"{key} ({INDICES[key].unit})",
                "headerTooltip": f"{INDICES[key].name}. {INDICES[key].meaning}",
                "type": "rightAligned",
                "cellRenderer": "Estimate",
            }
            for key in next(iter(result.delivery_points.values()))
        ),
    ]
    return panel(
        "Delivery points",
        "The buses that supply customers, worst first. The small figures are 95% intervals.",
        data_grid("delivery-points", columns, _rows(result), page_size=20, row_height=46),
    )


def _rows(result: Result) -> list[dict[str, Any]]:
    total_mwh, rows = result.system["EENS"].mean, []
    for bus, estimates in result.delivery_points.items():
        share = (estimates["EENS"].mean or 0.0) / total_mwh if total_mwh else None
        rows.append(
            {
                "id": str(bus),
                "bus": bus,
                "share": share,
                **{key: estimate.mean for key, estimate in estimates.items()},
                "text": {key: mean_text(e) for key, e in estimates.items()}
                | {"share": percent(share)},
                "interval": {key: interval_text(e) for key, e in estimates.items()},
            }
        )
    return rows
