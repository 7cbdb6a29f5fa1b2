"""The columns and rows of the library's tables."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from core.indices.catalogue import INDICES
from core.model.builtin import SYSTEM_NAMES
from core.model.changes import describe_changes
from core.model.scenario import LIBRARY, Scenario
from core.reports.inputs import METHODS, NETWORKS, POLICIES
from core.reports.plan_report import QUESTIONS
from core.reports.wording import count, figure, percent, unit_words
from core.studies.regulation import SCOPES
from core.studies.sweep import PARAMETERS, sweep_values
from store.accounts import organisation_names
from store.studies import WholeStudy
from store.systems import list_systems
from store.tables import (
    Owned,
    Run,
    SavedPlan,
    SavedScenario,
    SavedScheme,
    SavedStudy,
    SavedSystem,
    SavedWindFit,
    Shareable,
    Sweep,
)
from webapp.layout.widgets import STATUS_COLOURS, data_grid, panel, time_text
from webapp.library.sharing import visibility
from webapp.services import Services

Row = dict[str, Any]
T = TypeVar("T", bound=Shareable)
_NUMBER = {"type": "rightAligned", "valueFormatter": {"function": "rowText(params)"}}
_WRAPPED = {"cellClass": "name-cell", "autoHeight": True}
_TIME = {"field": "time", "minWidth": 190}


def _name(heading: str) -> Row:
    return {
        "field": "name",
        "headerName": heading,
        "flex": 3,
        "minWidth": 190,
        "cellRenderer": "Link",
        **_WRAPPED,
        "suppressKeyboardEvent": {"function": "followLinkOnEnter(params)"},
    }


RUN_COLUMNS: list[Row] = [
    {"field": "run", "headerName": "Run", "minWidth": 75, "maxWidth": 75},
    _name("Scenario"),
    {"field": "status", "headerName": "Status", "cellRenderer": "Status", "minWidth": 125},
    {"field": "years", "headerName": "Years", "minWidth": 95, **_NUMBER},
    {
        "field": "eens",
        "headerName": f"{INDICES['EENS'].plain} (EENS), {unit_words(INDICES['EENS'].unit)}",
        "headerTooltip": f"{INDICES['EENS'].name}. {INDICES['EENS'].meaning}",
        "minWidth": 185,
        **_NUMBER,
    },
    {"field": "cov", "headerName": "Standard error", "minWidth": 105, **_NUMBER},
    {**_TIME, "headerName": "Started"},
]
SCENARIO_COLUMNS: list[Row] = [
    _name("Scenario"),
    {
        "field": "study",
        "headerName": "What it studies",
        "flex": 2,
        "minWidth": 150,
        **_WRAPPED,
    },
    {"field": "tags", "headerName": "Tags", "flex": 1.3, "minWidth": 100, "tooltipField": "tags"},
    {**_TIME, "headerName": "Saved"},
]
STUDY_COLUMNS: list[Row] = [
    _name("Study"),
    RUN_COLUMNS[2],
    RUN_COLUMNS[3],
    {**_TIME, "headerName": "Started"},
]
SWEEP_COLUMNS: list[Row] = [
    _name("Scenario"),
    {"field": "varies", "headerName": "What varies", "flex": 4},
    {**_TIME, "headerName": "Started"},
]
SYSTEM_COLUMNS: list[Row] = [
    _name("System"),
    {"field": "buses", "headerName": "Buses", **_NUMBER},
    {"field": "peak", "headerName": "Peak (MW)", **_NUMBER},
    {**_TIME, "headerName": "Added"},
]
PLAN_COLUMNS: list[Row] = [
    _name("Planning study"),
    RUN_COLUMNS[2],
    {**_TIME, "headerName": "Started"},
]
FIT_COLUMNS: list[Row] = [_name("Fit"), {**_TIME, "headerName": "Fitted"}]
SCHEME_COLUMNS: list[Row] = [
    _name("Scheme"),
    {"field": "scope", "headerName": "Applies to", "flex": 1.3},
    {
        "field": "indices",
        "headerName": "Pays for",
        "flex": 2,
        "minWidth": 200,
        **_WRAPPED,
    },
    {**_TIME, "headerName": "Saved"},
]


def told_apart(items: Iterable[Owned], reserved: Iterable[str] = ()) -> dict[int, str]:
    """Their names by their ids. Where several have one name, each adds its number and its date."""
    items = list(items)
    uses = Counter(name.casefold() for name in (*reserved, *(item.name for item in items)))
    return {
        item.id: f"{item.name} ({_which(item)})" if uses[item.name.casefold()] > 1 else item.name
        for item in items
    }


def named_choices(items: Iterable[Owned]) -> dict[str, str]:
    """For a picker of scenarios, schemes or the like."""
    return {str(item_id): name for item_id, name in told_apart(items).items()}


def _which(item: Owned) -> str:
    noun = "study" if isinstance(item, SavedStudy) else item.noun
    return f"{noun} {item.id}, {item.created_at.day} {item.created_at:%b %Y}"


def with_owners(services: Services, columns: list[Row]) -> list[Row]:
    """Once there are accounts, a column says whose each row is and who can see it."""
    shared = {"field": "shared", "headerName": "Sharing", "tooltipField": "shared", "minWidth": 120}
    return [*columns[:-1], shared, columns[-1]] if services.person else columns


def rows_of(services: Services, items: Sequence[T], row: Callable[[T], Row]) -> list[Row]:
    names = told_apart(items)
    # A run's number has a column of its own.
    rows = [
        row(item) | ({} if isinstance(item, Run) else {"name": names[item.id]}) for item in items
    ]
    if services.person is None:
        return rows
    owners = organisation_names(services.database)
    labels = (visibility(services, item, owners) for item in items)
    # Runs have no room for the column, and nothing else under their names.
    return [
        {"subtitle": label, **one, "shared": label} for one, label in zip(rows, labels, strict=True)
    ]


def matching(rows: Sequence[Row], search: str | None, archived: bool) -> list[Row]:
    """The rows, archived or not, in which every word of `search` occurs."""
    words = (search or "").casefold().split()
    texts = ((row, " ".join(map(str, row.values())).casefold()) for row in rows)
    return [
        row for row, text in texts if row["archived"] == archived and all(w in text for w in words)
    ]


def current_and_archived(
    name: str, title: str, archived_title: str, columns: list[Row], rows: Sequence[Row]
) -> list[Any]:
    """A panel for each, or None where it would be empty."""
    return [
        panel(heading, None, data_grid(f"{name}-{archived}", columns, shown, 10, 52))
        if (shown := matching(rows, "", archived))
        else None
        for heading, archived in ((title, False), (archived_title, True))
    ]


def _searchable(scenario: Scenario, system_name: str | None) -> Row:
    study = scenario.study
    parts = (
        scenario.system.upper().replace("-", " ")
        if scenario.system in SYSTEM_NAMES
        else system_name or "A private system",
        *([METHODS[study.method]] if study.method != "sequential" else []),
        NETWORKS[study.network],
        POLICIES[study.policy],
    )
    return {
        "name": scenario.name,
        "study": ", ".join(parts),
        "system": SYSTEM_NAMES.get(scenario.system),
        "tags": ", ".join(scenario.tags),
        "about": scenario.description or describe_changes(scenario.changes),
    }


def run_row(run: Run) -> Row:
    progress = run.progress
    enumerated = run.definition["study"].get("method") == "enumeration"
    eens = figure(progress.eens_mwh, progress.std_error_mwh)
    if not run.sum_mwh:
        eens = (
            "none in the states tried" if enumerated else f"none in {count(progress.years, 'year')}"
        )
    return {
        **_searchable(run.scenario, run.system_name),
        "id": str(run.id),
        "run": run.id,
        "href": f"/runs/{run.id}",
        "archived": run.archived,
        "status": run.status,
        "colour": STATUS_COLOURS[run.status],
        "years": progress.years,
        "eens": progress.eens_mwh,
        "cov": progress.cov,
        "text": {
            "years": _years_text(run),
            "eens": eens if progress.years else "n/a",
            "cov": percent(progress.cov),
        },
        "time": time_text(run.created_at),
    }


def _years_text(run: Run) -> str:
    return (
        "n/a" if run.definition["study"].get("method") == "enumeration" else f"{run.years_done:,}"
    )


def study_row(study: WholeStudy) -> Row:
    saved, baseline = study.saved, study.runs[0]
    return {
        **_searchable(baseline.scenario, baseline.system_name),
        "id": str(saved.id),
        "name": saved.name,
        "subtitle": " · ".join(saved.names),
        "href": f"/studies/{saved.id}",
        "archived": saved.archived,
        "status": study.status,
        "colour": STATUS_COLOURS[study.status],
        "years": baseline.years_done,
        "text": {"years": _years_text(baseline)},
        "time": time_text(saved.created_at),
    }


def outside(studies: Sequence[WholeStudy], runs: Iterable[Run]) -> list[Run]:
    """The runs that lists show by themselves. One may be published without its study."""
    listed = {study.saved.id for study in studies}
    return [run for run in runs if run.study_id not in listed]


def standing_alone(
    studies: Sequence[WholeStudy], scenarios: Iterable[SavedScenario]
) -> list[SavedScenario]:
    """Without those that a study made for its runs, unless somebody has edited or published one."""
    made = {run.scenario_id for study in studies for run in study.runs}
    return [s for s in scenarios if s.id not in made or s.revision > 1 or s.published]


def scenario_row(systems: Mapping[str, str], saved: SavedScenario) -> Row:
    row = _searchable(saved.scenario, systems.get(saved.definition["system"]))
    return {
        **row,
        "id": str(saved.id),
        "href": f"/scenarios/{saved.id}",
        "archived": saved.archived,
        "subtitle": row["about"],
        "time": time_text(saved.updated_at),
    }


def system_row(saved: SavedSystem) -> Row:
    buses, peak_mw = saved.definition["buses"], saved.definition["peak_mw"]
    return {
        "id": str(saved.id),
        "name": saved.name,
        "subtitle": f"{LIBRARY}{saved.id}",
        "href": f"/systems/{saved.id}",
        "archived": saved.archived,
        "buses": buses,
        "peak": peak_mw,
        "text": {"buses": f"{buses:,}", "peak": f"{peak_mw:,.0f}"},
        "time": time_text(saved.created_at),
    }


def plan_row(saved: SavedPlan) -> Row:
    return {
        "id": str(saved.id),
        "name": saved.name,
        "subtitle": QUESTIONS[saved.definition["question"]],
        "href": f"/plans/{saved.id}",
        "archived": saved.archived,
        "status": saved.status,
        "colour": STATUS_COLOURS[saved.status],
        "time": time_text(saved.created_at),
    }


def fit_row(saved: SavedWindFit) -> Row:
    return {
        "id": str(saved.id),
        "name": saved.name,
        "subtitle": ", ".join(fit["site"]["id"] for fit in saved.definition["sites"]),
        "href": f"/wind/{saved.id}",
        "archived": saved.archived,
        "time": time_text(saved.created_at),
    }


def system_choices(services: Services, *, archived: bool = False) -> dict[str, str]:
    """By what a scenario calls them."""
    uploaded = (s for s in list_systems(services.database) if archived or not s.archived)
    names = told_apart(uploaded, SYSTEM_NAMES.values())
    return SYSTEM_NAMES | {f"{LIBRARY}{system_id}": name for system_id, name in names.items()}


def sweep_row(sweep: Sweep) -> Row:
    return {
        "id": str(sweep.id),
        "name": sweep.name,
        "href": f"/sweeps/{sweep.id}",
        "archived": False,
        "varies": (
            f"{PARAMETERS[sweep.parameter]}: {', '.join(map(str, sweep_values(sweep.levels)))}"
        ),
        "time": time_text(sweep.created_at),
    }


def scheme_row(saved: SavedScheme) -> Row:
    scheme = saved.scheme
    return {
        "id": str(saved.id),
        "name": scheme.name,
        "subtitle": scheme.calibrated_on and f"Calibrated on {scheme.calibrated_on}",
        "href": f"/schemes/{saved.id}",
        "archived": saved.archived,
        "scope": SCOPES[scheme.scope],
        "indices": ", ".join(INDICES[term.index].label for term in scheme.terms),
        "time": time_text(saved.updated_at),
    }


def run_choices(
    runs: Sequence[Run], also: Sequence[int] = (), *, years_first: bool = False
) -> dict[str, str]:
    """The runs that can be compared or judged. Archived ones are offered only if in `also`."""
    usable = (run for run in runs if run.has_results and (not run.archived or run.id in also))
    methods = {run: run.definition["study"].get("method", "sequential") for run in usable}
    ordered = sorted(methods, key=lambda run: years_first and methods[run] != "sequential")
    return {
        str(run.id): f"Run {run.id}: {run.name}"
        + f" ({methods[run].replace('-', ' ')})" * (methods[run] != "sequential")
        for run in ordered
    }
