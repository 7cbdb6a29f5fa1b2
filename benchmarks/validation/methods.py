"""The tables on wind, the other methods and areas."""

import numpy as np

from benchmarks.report import Rows, with_error
from core.indices.estimate import Estimate
from core.reports.inputs import METHODS
from core.reports.wording import mean_text
from tests import theses
from tests.engine.wind_years import speed_correlations


def _gap(estimate: Estimate, printed: float) -> str:
    return f"{(estimate.mean or 0.0) / printed - 1:+.1%}"


def gao_exact() -> Rows:
    yield "Case", "Index", "Gridwell", "Gao", "Gap"
    for deviation, printed in theses.UNCERTAIN_LOLE.items():
        for peak_mw, lole in zip(theses.PEAKS, printed, strict=True):
            ours = theses.uncertain_rbts(peak_mw, deviation).system["EDLC"]
            if peak_mw in (165, 185, 205):
                case = (
                    f"{peak_mw} MW ± {deviation:.0%} (Table {'3.8' if deviation > 0.02 else '3.1'})"
                )
                yield case, "LOLE", mean_text(ours), str(lole), _gap(ours, lole)
    for correlation, printed in theses.TWO_FARMS.items():
        result = theses.two_farms(correlation).system
        for name, key, value in zip(("LOLE", "LOEE"), ("EDLC", "EENS"), printed, strict=True):
            case = f"Two farms, R = {correlation:g} (Table 4.7)" * (key == "EDLC")
            yield case, name, mean_text(result[key]), str(value), _gap(result[key], value)


def gao_credit() -> Rows:
    yield "Site", "MW", "Gao's ELCC", "From her five states", "From our own"
    for site, credits in theses.ELCC.items():
        for mw, printed in credits.items():
            ours = (theses.wind_credit(site, mw, own).system["ELCC"].mean for own in (True, False))
            yield site * (mw == 20), str(mw), str(printed), *(f"{value:.2f}" for value in ours)


def gao_composite() -> Rows:
    yield "System", "Index", "Gridwell", "Gao", "Gap"
    for system, printed in theses.COMPOSITE.items():
        result = theses.composite(system, years=20_000).system
        for key, value in printed.items():
            yield (
                system * (key == "EENS"),
                key,
                with_error(result[key]),
                f"{value:,}",
                _gap(result[key], value),
            )


def correlation() -> Rows:
    yield "Asked", "Simulated", "LOLF", "LOLE", "LOEE", "Wangdee's three"
    for asked, printed in theses.CORRELATED.items():
        changes = [*(theses.farm(site, 20) for site in theses.BINNED), theses.correlated(asked)]
        simulated = np.mean(speed_correlations(changes, 1000), axis=0)[0, 1]
        result = theses.correlated_rbts(asked, 50_000).system
        ours = (with_error(result[key]) for key in ("EFLC", "EDLC", "EENS"))
        yield str(asked), f"{simulated:.3f}", *ours, ", ".join(map(str, printed))


def agreement() -> Rows:
    yield "Case", "Method", "PLC", "EENS", "EFLC", "ENLC", "Left out"
    wind = [theses.farm(site, 20) for site in theses.BINNED]
    cases = {
        "RBTS": {"system": "rbts"},
        "RTS": {"system": "ieee-rts"},
        "RBTS with two farms, R = 0.5, load ± 5%": {
            "system": "rbts",
            "load": theses.STEPS | {"uncertainty": 0.05},
            "changes": [{"kind": "add-branch", "like": "L9"}, *wind, theses.correlated(0.5)],
            "wind": {"states": 11, "sampling": "normal"},
        },
    }
    for title, data in cases.items():
        for method, name in METHODS.items():
            years = 200_000 if method == "sequential" else 20_000
            study = {"method": method, "years": years, "annualised": False}
            result = theses.run(data | {"study": study}).system
            shown = (
                with_error(result[k]) if k in result and result[k].mean else ""
                for k in ("PLC", "EENS", "EFLC", "ENLC")
            )
            left_out = f"{result['P_LEFT_OUT'].mean:.1e}" if "P_LEFT_OUT" in result else ""
            yield title * (method == "sequential"), name, *shown, left_out


def areas() -> Rows:
    yield "Model", "LOLE", "EUE", "Area 1's EUE", "Area 2's", "Area 3's", "Nagarajan"
    printed = iter(("549 h, 89,475", "1,982 h, 212,840", "526 h, 135,850", "1,995 h, 213,490"))
    for support in ("loss-sharing", "no-loss-sharing"):
        result = theses.doubled_rts(support=support, tie_model=True, years=1000)
        for name, one in (("Full network", result), ("Tie lines", result.beside["tie_model"])):
            totals = (with_error(one.system[key]) for key in ("EDLC", "EENS"))
            parts = (mean_text(area["EENS"]) for area in one.areas.values())
            yield (
                f"{name}, {support.replace('-', ' ')}",
                *totals,
                *parts,
                f"{next(printed)} MWh",
            )


def interconnection() -> Rows:
    yield "Case", "Gridwell (MW)", "Bhavaraju"
    for number, (name, printed) in enumerate(theses.BENEFITS.items()):
        result = theses.interconnection(name)
        if number == 0:
            yield (
                "What A carries alone",
                f"{result.searches[1].answer_mw:.2f}",
                str(theses.ALONE_MW),
            )
        benefit = result.system.get("ELCC") or result.system["INTERCONNECTION_BENEFIT"]
        yield name, f"{benefit.mean:.2f}", f"{printed:.2f}"


def storms() -> Rows:
    yield "Failures in storms", "B, lines at 100%", "C", "B, lines at 80%", "C"
    for share, printed in theses.STORM_RISKS.items():
        pairs = zip(theses.storm_risks(share), printed, strict=True)
        yield f"{share:.0%}", *(f"{1e6 * ours:.2f} ({1e6 * theirs:.2f})" for ours, theirs in pairs)


TABLES = {
    table.__name__.replace("_", "-"): table
    for table in (
        gao_exact,
        gao_credit,
        gao_composite,
        correlation,
        agreement,
        areas,
        interconnection,
        storms,
    )
}
