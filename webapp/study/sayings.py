"""What the New study form adds up to, in words."""

from core.model.figures import percent
from core.model.scenario import OPTIONS, Scenario
from core.reports.wording import count, in_a_list, money
from core.studies.alternatives.design import PRECISIONS
from core.studies.regulation import PRESETS
from store import documents
from store.studies import CALIBRATED_INDICES
from store.tables import SavedScheme
from webapp.services import Services
from webapp.study.reading import Form, Outline

_SAID_ELSEWHERE = ("load.scale", "load.peak_mw", "load.model", "study.policy", "study.well_being")
_ALWAYS_SAID = ("study.network", "study.method", "study.seed")


def sayings(services: Services, form: Form, made: Outline | None) -> dict[str, str]:
    """What the page says of the form as it stands, by where it says it."""
    typed_name = (form.values["name"] or "").strip()
    says = {"named": "Named: " if typed_name else "Named for you: "}
    if form.study_id is not None:
        says["button"] = "Run it and add it to the study"
    elif made:
        runs = len(made.scenarios)
        says["button"] = f"Run {runs} alternatives and compare" if runs > 1 else "Run this case"
    else:
        says["button"] = "Run"
    if made is None:
        return says | ({"name": typed_name} if typed_name else {})
    scenario = made.baseline.scenario
    source = ", set under More options" if scenario.load.peak_mw else ""
    return says | {
        "name": typed_name or made.name,
        "peak": f"A peak of {made.baseline.peak_mw:,.0f} MW{source}",
        "scheme": _scheme_words(services, form),
        "precision": _precision_words(form, scenario),
        "options": _options_words(scenario),
    }


def _options_words(scenario: Scenario) -> str:
    """The main options as they will be used, and any other that is not at its default."""
    study = scenario.study
    said = [study.words("network"), study.words("method").lower()]
    said += [f"seed {study.seed}"] * (study.method != "enumeration")
    said += [f"well-being on {study.words('well_being').lower()}"] * (study.well_being != "off")
    others = [
        f"{key.about.label.removesuffix(' (%)').lower()}: {key.words(value)}"
        for path, key in OPTIONS.items()
        if path not in (*_SAID_ELSEWHERE, *_ALWAYS_SAID, "study.years", "study.target_cov")
        and (value := scenario.option(path)) not in (None, key.default, key.about.usual)
    ]
    return ", ".join([*said, *others[:3], *[f"{len(others) - 3} more"] * (len(others) > 3)])


def _precision_words(form: Form, scenario: Scenario) -> str:
    study, chosen = scenario.study, PRECISIONS.get(form.chips["precision"])
    if study.method == "enumeration":
        return "does not apply: enumeration has no sampling error"
    if chosen and not form.has_own_length:
        return f"lost energy to ±{percent(chosen.margin)}, in at most {count(study.years, 'year')}"
    return f"set under More options: {study.describe_length().replace('To', 'to', 1)}"


def _scheme_words(services: Services, form: Form) -> str:
    if form.scheme_id:
        terms = documents.get(services.database, SavedScheme, form.scheme_id).scheme.terms
        caps = [
            (t.curve.reward_cap_pu, t.curve.penalty_cap_pu, t.curve.money_per_pu) for t in terms
        ]
        indices = [str(term.index) for term in terms]
    elif preset := PRESETS.get(form.scheme):
        indices = CALIBRATED_INDICES
        caps = [(1.0, preset.penalty_cap_pu, float(form.values["money_per_pu"]))] * len(indices)
    else:
        return ""
    reward, penalty = (sum(cap[side] * cap[2] for cap in caps) for side in (0, 1))
    plain = {"SAIFI": "interruptions", "SAIDI": "hours without supply", "DPUI": "lost energy"}
    fine = f"lose up to {money(penalty, signed=False)}" if penalty else "is never fined"
    judged = in_a_list([f"{plain[index]} ({index})" for index in indices])
    basis = "" if form.scheme_id else "Its dead zone is set on the baseline. "
    most = money(reward, signed=False)
    return f"{basis}For {judged}, the utility can earn up to {most} a year, and {fine}."
