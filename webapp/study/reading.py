"""Reading the New study form back, and starting what it describes."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from core.model.apply import apply_changes
from core.model.case import Case, build_case
from core.model.scenario import OPTIONS, Scenario
from core.model.schema import MISSING, InputError, Problem, ScenarioError, not_allowed, validate
from core.studies.alternatives.design import Design, for_years
from core.studies.alternatives.making import make_another, make_study, require_single_years
from store.studies import add_alternative, get_study, start_study
from webapp.editor.controls import nest, typed
from webapp.editor.form import faults_as_asked, with_tables_in_use
from webapp.layout.links import id_list
from webapp.services import Services
from webapp.study.change_lines import VARIED

_OWN = ("name", "scheme", "money_per_pu")
_MOST_LOAD = 100 * OPTIONS["load.scale"].schema["maximum"]


class Form(NamedTuple):
    """What the controls hold. With a `study_id`, it describes one more alternative for that."""

    values: Mapping[str, Any]
    chips: Mapping[str, Any]
    study_id: int | None

    @property
    def changes(self) -> list[dict[str, Any]]:
        own = {path: v for path, v in self.values.items() if path.startswith("changes.")}
        return list(nest(Scenario, own)["changes"])

    @property
    def modes(self) -> list[str]:
        return [self.values[f"tried.{position}"] for position in range(len(self.changes))]

    @property
    def has_own_length(self) -> bool:
        return any(self.values[f"study.{key}"] not in ("", None) for key in ("years", "target_cov"))

    @property
    def scheme(self) -> str:
        return str(self.values["scheme"]) if "scheme" in self.chips["also"] else ""

    @property
    def scheme_id(self) -> int | None:
        return next(iter(id_list(self.scheme)), None)


class Outline(NamedTuple):
    """What the button would do. `name` is the one that would be made, whatever was typed."""

    name: str
    scenarios: list[Scenario]
    baseline: Case


def outline(services: Services, form: Form) -> Outline:
    """Raises `ScenarioError`, with the faults at their controls."""
    with _faults_in_place(form):
        design, find = _design(form), services.find_system
        if form.study_id is None:
            if form.scheme_id:
                require_single_years(design.scenario)
            made = make_study(design.model_copy(update={"name": ""}), find, services.limits.years)
            services.limits.check_years(made.baseline.scenario)
            return Outline(made.name, [one.scenario for one in made.alternatives], made.baseline)
        study = get_study(services.database, form.study_id)
        name, scenario = make_another(design.scenario, study.alternatives, design.name, find)
        if study.runs[0].has_results:
            scenario = for_years(scenario, study.runs[0].years_done)
        return Outline(name, [scenario], build_case(scenario, find))


def shape(services: Services, form: Form) -> dict[str, Any] | None:
    """The system and its changes, if those can be drawn although something else is at fault."""
    changes = [form.changes[position] for position in _kept(form)]
    try:
        scenario = validate(Scenario, {"system": form.values["system"], "changes": changes})
        apply_changes(services.find_system(scenario), scenario.changes)
    except InputError:
        return None
    return {key: scenario.to_dict()[key] for key in ("system", "changes")}


def submit(services: Services, form: Form) -> int:
    """Start what the form describes. Returns the study's id."""
    database, limits, study_id = services.database, services.limits, form.study_id
    with _faults_in_place(form):
        design = _design(form)
        if study_id is None:
            study_id = start_study(database, design, form.scheme_id, limits).id
        else:
            add_alternative(database, study_id, design.scenario, design.name, limits)
    services.queue.wake()
    return study_id


def _kept(form: Form) -> list[int]:
    """The places of the changes that count."""
    return [n for n, mode in enumerate(form.modes) if form.study_id is None or mode != VARIED]


def _design(form: Form) -> Design:
    values, chips = form.values, form.chips
    own = {p: v for p, v in values.items() if p not in _OWN and not p.startswith("tried.")}
    data = with_tables_in_use(nest(Scenario, own), own)
    _settle_load(data["load"])
    data["changes"] = [data["changes"][position] for position in _kept(form)]
    if "well-being" not in chips["also"]:
        data["study"]["well_being"] = "off"
    chosen = chips["policies"] or []
    chosen = [chosen] if isinstance(chosen, str) else chosen
    data["study"]["policy"] = chosen[0] if chosen else "priority"
    varied = [n for n, mode in enumerate(form.modes) if mode == VARIED and form.study_id is None]
    design = {
        "name": (values["name"] or "").strip(),
        "scenario": validate(Scenario, data, ScenarioError),
        "policies": chosen,
        "varied": varied,
        "precision": None if form.has_own_length else chips["precision"] or "standard",
    }
    if form.scheme and not form.scheme_id:
        design |= {"preset": form.scheme, "money_per_pu": typed(values["money_per_pu"])}
    return validate(Design, design, ScenarioError)


def _settle_load(load: dict[str, Any]) -> None:
    """The form asks for a percentage, and a peak takes its place."""
    share, remedy = load.pop("scale", None), f"use a percentage above 0 and up to {_MOST_LOAD:,g}"
    if "peak_mw" in load:
        return
    if share is None:
        raise ScenarioError(Problem(("load", "scale"), MISSING, remedy))
    if not (isinstance(share, int | float) and 0 < share <= _MOST_LOAD):
        raise ScenarioError(not_allowed(("load", "scale"), share, remedy))
    load["scale"] = round(share / 100, 12)


@contextmanager
def _faults_in_place(form: Form) -> Iterator[None]:
    """A change is counted by its place on the page, whatever was left out before it."""

    def placed(problem: Problem | str) -> Problem | str:
        if isinstance(problem, str) or problem.location[:1] != ("changes",):
            return problem
        rest = [_kept(form)[int(n)] for n in problem.location[1:2]]
        return Problem(("changes", *rest, *problem.location[2:]), problem.fault, problem.remedy)

    with faults_as_asked(form.values):
        try:
            yield
        except ScenarioError as error:
            raise ScenarioError(*map(placed, error.problems)) from None
