"""The cases of Gao, Nagarajan and Bhavaraju, and the figures that they print."""

import numpy as np

from core.model.builtin import builtin_system
from core.model.case import parse_case
from core.model.system import System
from core.studies.follow_up import run_case
from tests.systems import branch, bus, link, series, unit

STEPS = {"model": "ieee-20-steps"}
EXACT = {"method": "enumeration", "network": "none"}

# Tables 3.1 and 3.8: the RBTS's LOLE by uncertainty, at these peaks.
PEAKS = (165, 175, 185, 195, 205)
UNCERTAIN_LOLE = {
    0.0: (0.1671, 0.5689, 1.1655, 2.8974, 6.4834),
    0.02: (0.1839, 0.5882, 1.2622, 3.0258, 7.0240),
    0.05: (0.2631, 0.7210, 1.7338, 4.0570, 9.2549),
}
# From full output to none: Table 4.3, then Table 4.4.
APPORTIONED = {
    "regina": [0.07585, 0.06287, 0.11967, 0.23822, 0.50340],
    "swift-current": [0.07021, 0.05944, 0.11688, 0.24450, 0.50897],
}
BINNED = {
    "regina": [0.07452, 0.06159, 0.11698, 0.23046, 0.51645],
    "swift-current": [0.06892, 0.05807, 0.11383, 0.23579, 0.52337],
}
# Table 4.6: both farms together, by correlation.
JOINT = {
    0.2: [0.01232, 0.01416, 0.02710, 0.05066, 0.09394, 0.10562, 0.16033, 0.23512, 0.30076],
    0.4: [0.02056, 0.01911, 0.03169, 0.05040, 0.07798, 0.09731, 0.14742, 0.22315, 0.33238],
    0.6: [0.03059, 0.02395, 0.03455, 0.04767, 0.06613, 0.08990, 0.13389, 0.20165, 0.37165],
    0.8: [0.04087, 0.02776, 0.03475, 0.04402, 0.06010, 0.08388, 0.12725, 0.16438, 0.41698],
}
# Table 4.7: LOLE and LOEE.
TWO_FARMS = {
    0.0: (0.6306, 6.0254),
    0.2: (0.6499, 6.2450),
    0.4: (0.6681, 6.4590),
    0.6: (0.6878, 6.7011),
    0.8: (0.7057, 6.9409),
    1.0: (0.7140, 7.2533),
}
# Table 6.10, by farm size.
ELCC = {
    "regina": {20: 4.2, 40: 5.9, 60: 6.5, 80: 7.1},
    "swift-current": {20: 4.0, 40: 5.7, 60: 6.4, 80: 6.9},
}
# Tables 2.4 and 2.5.
COMPOSITE = {
    "rbts": {"EENS": 150.83, "EDLC": 11.713, "ENLC": 1.257, "ADLC": 9.319, "BPACI": 13.09},
    "ieee-rts": {"EENS": 1674.80, "EDLC": 13.018, "ENLC": 1.137, "ADLC": 11.445, "BPACI": 133.99},
}
# Wangdee's Table 10.2, for two farms of 20 MW: LOLF, LOLE and LOEE.
CORRELATED = {
    0.94: (0.60, 1.92, 17.05),
    0.75: (0.59, 1.85, 16.10),
    0.48: (0.57, 1.76, 15.14),
    0.25: (0.53, 1.61, 13.82),
    0.05: (0.51, 1.57, 13.49),
}
# Nagarajan's Table IV.
DOUBLED = {"EDLC": 548.95, "EENS": 89_475}
# Bhavaraju's Table 2.1(a). A alone carries 24.32 MW.
ALONE_MW = 24.32
BENEFITS = {
    "A tie to B": 12.35,
    "A tie to C": 17.32,
    "Ties to both": 31.92,
    "A firm 10 MW": 12.15,
    "That, within the tie to B": 17.02,
    "10 MW of B's largest unit": 9.20,
    "That too, within the tie to B": 12.51,
}
# Table 3.4 by share of failures in storms. The risks are of B and C at 100%, then at 80%.
STORM_STATES = {
    (): (0.99854590, 0.99854704, 0.99855061),
    (1,): (0.00042746, 0.00042695, 0.00042534),
    (3,): (0.00008549, 0.00008539, 0.00008507),
    (4,): (0.00051295, 0.00051233, 0.00051040),
    (1, 2): (0.00000018, 0.00000033, 0.00000080),
    (1, 3): (0.00000004, 0.00000007, 0.00000016),
    (1, 4): (0.00000022, 0.00000040, 0.00000096),
    (3, 4): (0.00000004, 0.00000008, 0.00000019),
    (1, 2, 4): (0.0, 0.0, 0.00000001),
}
STORM_RISKS = {
    0.0: (0.00000062, 0.00000066, 0.00054780, 0.00058204),
    0.2: (0.00000113, 0.00000121, 0.00054768, 0.00058191),
    0.4: (0.00000272, 0.00000291, 0.00054728, 0.00058150),
}


def run(data, system=None):
    """With its trials."""

    def find(scenario):
        return system or builtin_system(scenario.system)

    return run_case(parse_case({"system": "own", **data}, find), find, workers=2)


def farm(site, mw, **keys):
    return {"kind": "add-wind", "bus": 3, "site": site, "capacity_mw": mw, **keys}


def correlated(value, *ids):
    return {"kind": "correlate-wind", "ids": list(ids or APPORTIONED), "correlation": value}


def uncertain_rbts(peak_mw, deviation, **study):
    load = STEPS | {"peak_mw": peak_mw, "uncertainty": deviation}
    return run({"system": "rbts", "load": load, "study": EXACT | study})


def two_farms(correlation, joint=True, **study):
    """Table 4.7 uses the joint tables where there are any."""
    changes = [farm(site, 20, outage_probabilities=table) for site, table in BINNED.items()]
    changes.append(correlated(correlation))
    if joint and correlation in JOINT:
        changes = [farm("regina", 40, outage_probabilities=JOINT[correlation])]
    return run({"system": "rbts", "load": STEPS, "study": EXACT | study, "changes": changes})


def wind_credit(site, mw, printed=True):
    keys = {"outage_probabilities": APPORTIONED[site]} if printed else {"failures_per_year": 0}
    data = {"load": {"model": "ieee"}, "study": EXACT, "credit": {}}
    return run({"system": "rbts", "changes": [farm(site, mw, **keys)], **data})


def composite(system, **study):
    study = {"method": "state-sampling", "ratings": "continuous", "annualised": False} | study
    return run({"system": system, "load": STEPS, "study": study})


def correlated_rbts(correlation, years):
    changes = [*(farm(site, 20) for site in APPORTIONED), correlated(correlation)]
    study = {"failures": "generation", "years": years}
    return run({"system": "rbts", "study": study, "changes": changes})


def doubled_rts(**study):
    study = {"method": "state-sampling", "ratings": "continuous", "failures": "generation"} | study
    doubled = {"kind": "scale-capacity", "factor": 2}
    load = {"model": "constant", "scale": 1.8}
    return run({"system": "ieee-rts", "load": load, "study": study, "changes": [doubled]})


def interconnection(name):
    """A's load falls on a line from its peak to 75% of it. B and C stay at their peaks."""
    hours, out = 360, {"failures": 8760 * 0.02 / 0.98 / 50, "repair": 50.0}
    sizes = {1: [10] * 4 + [20], 2: [10] * 5 + [25], 3: [20] * 5 + [30]}
    ties = {"B": branch("AB", 1, 2, 15.0), "C": branch("AC", 1, 3, 30.0)}
    loads = {1: 40 * np.linspace(1, 0.75, hours), 2: [50] * hours, 3: [90] * hours}
    used = "BC" if "both" in name else name[-1] if " tie to" in name else ""
    if "C" not in used:
        del sizes[3], loads[3]
    elif "B" not in used:
        del sizes[2], loads[2]
    system = System(
        name="Three systems",
        load_model="hourly",
        buses=[bus(n, float(max(mw)), iear=4.0 - n, area=n) for n, mw in loads.items()],
        units=[
            unit(f"G{n}{i}", n, float(mw), **out) for n in sizes for i, mw in enumerate(sizes[n])
        ],
        branches=[ties[key] for key in used],
        series=[series("bus", str(n), mw) for n, mw in loads.items()],
    )
    added = {"kind": "add-unit", "bus": 1, "capacity_mw": 10, "repair_hours": 50.0}
    bought = {"kind": "add-purchase", "buyer": 1, "seller": 2, "capacity_mw": 10}
    changes = {
        "A firm 10 MW": [added | {"failures_per_year": 0}],
        "That, within the tie to B": [bought],
        "10 MW of B's largest unit": [added | {"failures_per_year": out["failures"]}],
        "That too, within the tie to B": [bought | {"unit": "G25"}],
    }.get(name, [])
    # 0.001 days in a month of 30.
    credit = {"area": 1, "risk": hours * 0.001 / 30, "interconnection": bool(used)}
    study = {"method": "enumeration", "support": "no-loss-sharing", "outage_order": 8}
    return run({"study": study, "changes": changes, "credit": credit}, system)


def subtransmission(rating, shed_first):
    """The thesis's flows take any route that has room, as those of DC links do."""
    lines = {1: (1, 2, 10), 2: (1, 2, 10), 3: (2, 3, 2), 4: (1, 3, 12)}
    return System(
        name="Four lines",
        load_model="hourly",
        buses=[bus(1), *(bus(n, 100.0, iear=1.0 + (n != shed_first)) for n in (2, 3))],
        units=[unit("Supply", 1, 1000.0)],
        branches=[],
        links=[link(str(n), a, b, rating, 0.05 * miles, 7.5) for n, (a, b, miles) in lines.items()],
        series=[series("system", "", 200 - (np.arange(100) + 0.5))],
    )


def storm_risks(share):
    data = {"study": {"method": "enumeration"}, "weather": {"storm_share": share}}
    return [
        run(data, subtransmission(rating, number)).delivery_points[number]["PLC"].mean
        for rating in (100.0, 80.0)
        for number in (2, 3)
    ]
