"""A wind fit in words, and as changes for a scenario file."""

import json
from statistics import fmean

from core.formats.csv_text import csv_text
from core.formats.scenario_file import changes_toml
from core.model.calendar import MONTHS, SEASONS
from core.reports.result_table import columns, printable
from core.reports.wording import percent
from core.studies.wind_fit import SiteFit, WindFit


def period_names(fit: WindFit) -> tuple[str, ...]:
    return SEASONS if fit.period == "season" else MONTHS


def site_facts(fit: SiteFit) -> list[tuple[str, str]]:
    site, factor = fit.site, fit.capacity_factor
    left_out = ", ".join(f"{count:,} {kind}" for kind, count in fit.left_out.items() if count)
    terms = " ".join(f"{term:.4f}" for term in site.ar), " ".join(f"{term:.4f}" for term in site.ma)
    return [
        ("Hours used", f"{fit.used_hours:,}"),
        ("Hours left out", left_out or "None"),
        ("Mean speed", f"{fmean(site.mean_kmh):.1f} km/h"),
        ("Deviation", f"{fmean(site.deviation_kmh):.1f} km/h"),
        (
            "Model",
            f"ARMA({len(site.ar)}, {len(site.ma)}): AR {terms[0]}; MA {terms[1] or 'none'}; noise "
            f"{site.noise_deviation:.4f}",
        ),
        (
            "Capacity factor",
            f"{percent(factor.measured[0])} from the readings, {percent(factor.modelled[0])} from "
            "the model, for the default turbine",
        ),
    ]


def pair_rows(fit: WindFit) -> list[tuple[str, ...]]:
    """With their headings."""
    return [
        ("Sites", "Hours in common", "Measured", "Modelled"),
        *(
            (
                " and ".join(p.ids),
                f"{p.hours:,}",
                *("n/a" if r is None else f"{r:.3f}" for r in (p.measured, p.modelled)),
            )
            for p in fit.pairs
        ),
    ]


def fit_table(fit: WindFit) -> str:
    return printable(
        [
            [f"{fit.name}: means and deviations by {fit.period} and hour"],
            *([one.site.id, *columns(site_facts(one), right=())] for one in fit.sites),
            ["Correlation of speeds", *columns(pair_rows(fit), right=(1, 2, 3))]
            if fit.pairs
            else [],
            [f"Note: {note}" for note in fit.cautions + fit.reading],
        ]
    )


def fit_toml(fit: WindFit) -> str:
    return changes_toml(fit.changes()).lstrip()


def fit_json(fit: WindFit) -> str:
    return json.dumps(fit.to_dict(), indent=2) + "\n"


def fit_csv(fit: WindFit) -> str:
    rows = (
        [one.site.id, period_names(fit)[cell // 24], cell % 24, mean, deviation]
        for one in fit.sites
        for cell, (mean, deviation) in enumerate(
            zip(one.site.mean_kmh, one.site.deviation_kmh, strict=True)
        )
    )
    return csv_text([["site", fit.period, "hour", "mean_kmh", "deviation_kmh"], *rows])
