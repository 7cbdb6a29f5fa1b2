"""Finding out what some files are, and reading them as a system."""

import re
from functools import lru_cache
from pathlib import Path, PurePosixPath

from core.formats.findings import Findings
from core.formats.systems import own_tables, rts_gmlc
from core.formats.systems.assembly import Reading, assemble
from core.formats.systems.bundle import Bundle, files_under, from_path
from core.formats.systems.columns import LAYOUTS
from core.formats.systems.draft import Draft
from core.formats.systems.dyr import read_dyr
from core.formats.systems.hourly import read_load, read_profiles
from core.formats.systems.load_flow_case import read_case
from core.formats.systems.outages import read_outage_table
from core.formats.tables.sheets import Sheet, csv_sheet
from core.formats.tables.table import folded
from core.formats.tables.workbooks import workbook_sheets
from core.model.schema import InputError, some_of

_OTHER_NAMES = {"generators": "units", "lines": "branches", "dclinks": "links", "outage": "outages"}
_TABLES = {folded(table): table for table in (*LAYOUTS, "system", "outages")} | _OTHER_NAMES
_FORMS = (
    "Gridwell's tables (buses, units and branches, as CSV files or sheets of an .xlsx workbook), a "
    "MATPOWER .m case, a PSS/E .raw case, or the RTS-GMLC's folders"
)


def read_path(path: Path, outages: Path | None = None) -> Reading:
    """A file, a folder or a zip. `outages` is a table of outage data that is not among them."""
    try:
        files = [file for _, file in files_under(path)] if path.is_dir() else [path]
        stats = [file.stat() for file in (*files, *filter(None, [outages]))]
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        which = getattr(error, "filename", None) or path
        raise InputError(f"{which} cannot be read: {getattr(error, 'strerror', error)}.") from None
    versions = tuple((stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns) for stat in stats)
    return _read_once(path, outages, (tuple(files), versions))


# A scenario's system is read when it is loaded, and again when it is run.
@lru_cache(maxsize=2)
def _read_once(path: Path, outages: Path | None, _version: object) -> Reading:
    name = path.resolve().name if path.is_dir() else path.stem
    return read_files(name, from_path(path), from_path(outages) if outages else {})


def read_files(name: str, files: Bundle, outage_files: Bundle) -> Reading:
    """Raises `InputError` with every problem that they have."""
    draft = Draft(name[:200] or "System", Findings())
    sheets, findings = _sheets(files, draft.findings), draft.findings
    cases = [file for file in files if file.lower().endswith((".m", ".raw"))]
    # So that tables which are too large together are refused before the first is read.
    # Any other fault is met again, and reported, when its table is read.
    for sheet in (found[0] for key, found in sheets.items() if _is_table(key)):
        with Findings().reading(sheet.name):
            sheet.survey()
    used: set[str] = set()
    if {"bus", "gen"} <= sheets.keys():
        used, cases = rts_gmlc.read_rts_gmlc(draft, {k: v[0] for k, v in sheets.items()}), []
    elif len(cases) + ("buses" in sheets) > 1:
        named = some_of(cases + [sheet.name for sheet in sheets.get("buses", ())])
        findings.problem(name, f"has more than one network, so keep one of {named}")
    elif cases:
        with findings.reading(cases[0]):
            read_case(draft, cases[0], files[cases[0]])
    elif "buses" not in sheets and not findings.problems:
        findings.problem(name, f"is not a system. Give {_FORMS}")
    if not draft.tables["buses"] and "buses" not in sheets:
        findings.stop_if_wrong()
    used |= _read_tables(draft, {k: v for k, v in sheets.items() if k not in used})
    for file in (file for file in files if file.lower().endswith(".dyr")):
        with findings.reading(file):
            read_dyr(draft, file, files[file])
    given = [sheet for found in _sheets(outage_files, findings).values() for sheet in found]
    if outage_files and len(given) != 1:
        findings.problem(next(iter(outage_files)), "give the outage data as one CSV file or sheet")
    for sheet in given[:1]:
        read_outage_table(draft, sheet)
    for key in used:
        if len(sheets[key]) > 1:
            findings.problem(sheets[key][1].name, f"{sheets[key][0].name} has the same name")
    read = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".toml", ".dyr")
    ignored = [file for file in files if file not in cases and not file.lower().endswith(read)]
    if ignored := ignored + [s.name for k, found in sheets.items() if k not in used for s in found]:
        findings.warn("These files and sheets were ignored", *ignored)
    return assemble(draft)


def _sheets(files: Bundle, findings: Findings) -> dict[str, list[Sheet]]:
    """By their folded names. A copy that a browser has numbered, as "units (1)", counts as one."""
    found: dict[str, list[Sheet]] = {}
    for file, content in files.items():
        path, named = PurePosixPath(file.lower()), []
        if path.suffix in (".csv", ".tsv", ".txt"):
            named = [(path.stem, csv_sheet(file, content, findings))]
        elif path.suffix in (".xlsx", ".xlsm"):
            book = []
            with findings.reading(file):
                book = workbook_sheets(file, content, findings.allowance)
            named = [(sheet.name.rpartition(", sheet ")[2], sheet) for sheet in book]
            # A workbook of one sheet may have the table's name itself.
            if len(book) == 1 and not _is_table(folded(named[0][0])):
                named = [(path.stem, book[0])]
        elif path.suffix in (".xls", ".ods", ".sav", ".mat", ".rawx"):
            advice = "save it as .xlsx, CSV, .m or .raw"
            findings.problem(file, f"Gridwell does not read {path.suffix} files: {advice}")
        for title, sheet in named:
            found.setdefault(folded(re.sub(r" \(\d+\)$", "", title)), []).append(sheet)
    return found


def _is_table(key: str) -> bool:
    return key in _TABLES or key.startswith(("load", "profile"))


def _read_tables(draft: Draft, sheets: dict[str, list[Sheet]]) -> set[str]:
    """Gridwell's own, which may also come with a case. Each may refer to those before it."""
    tables = {key: _TABLES[key] for key in sheets if key in _TABLES}
    for wanted in (*LAYOUTS, "system", "outages"):
        for sheet in (sheets[key][0] for key, table in tables.items() if table == wanted):
            if wanted in LAYOUTS:
                own_tables.read_table(draft, wanted, sheet)
            else:
                (own_tables.read_settings if wanted == "system" else read_outage_table)(
                    draft, sheet
                )
    hourly = sorted(key for key in sheets if key.startswith(("load", "profile")))
    for key in hourly:
        (read_load if key.startswith("load") else read_profiles)(draft, sheets[key][0])
    return {*tables, *hourly}
