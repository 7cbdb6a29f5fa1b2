"""Events on the RTS that ANDES can simulate too, and how its answers are set beside ours."""

import numpy as np

from core.dynamics.assessment import Assessor, Blow
from core.model.builtin import builtin_system
from core.model.machines import Exciter, HydroGovernor
from core.model.scenario import Dynamics
from tests.dynamics.bench import intact
from tests.systems import unit

# Each is what fails, and the end of a branch at which it has a three-phase fault.
EVENTS = {"A 400 MW unit trips": ("G30", 0), "A fault at bus 17 opens L28": ("L28", 1)}
TIMES_S = np.r_[np.arange(0, 2, 1 / 30), np.arange(2, 20, 0.25)]
FIRST_SWING_S = 1.0


def system():
    """With data for which both programs solve the same equations.

    ANDES has none of our converters, so bus 6 has a fixed reactor and bus 14 a condenser. Its EXST1
    has no ceiling. Its HYGOV works on 100 MVA, takes r × Tr as 1, and limits another state.
    """
    rts, plain = builtin_system("ieee-rts"), {"q_min_mvar": 0.0, "q_max_mvar": 0.0}
    buses = [b.model_copy(update=plain | {"shunt_mvar": -100.0 * (b.id == 6)}) for b in rts.buses]
    hydro = [u.id for u in rts.units if u.technology == "hydro"]
    units = [u.model_copy(update={"capacity_mw": 85.0}) if u.id in hydro else u for u in rts.units]
    units.append(unit("C", 14, 0.0, q_min_mvar=-75.0, q_max_mvar=300.0))
    quick = {"temporary_droop_pu": 0.2, "gate_speed_per_s": 10.0}
    tables = {
        "buses": buses,
        "units": units,
        "exciters": [Exciter(id=u.id, vr_max_pu=1000.0, vr_min_pu=-1000.0) for u in units],
        "hydro_governors": [HydroGovernor(id=name, **quick) for name in hydro],
    }
    return rts.model_copy(update=tables)


def posed(event):
    """At 90% of peak load with every unit running, and with no relays."""
    rts = system()
    assessor = Assessor(rts, Dynamics(reserve_mw=10_000.0))
    assessor.rules = assessor.rules._replace(protected=False, most_seconds=20)
    name, end = EVENTS[event]
    return (
        assessor,
        intact(rts, 0.9),
        Blow([[item.id for item in rts.equipment].index(name)], end=end),
    )


def centred(assessor, left, seconds, speed, degrees):
    """At `TIMES_S`: the centre of inertia's frequency, and each machine's angle from it."""
    weights = assessor.plant.inertia_mws[left]
    speed, degrees = (
        np.column_stack([np.interp(TIMES_S, seconds, column) for column in values[:, left].T])
        for values in (speed, degrees)
    )
    centre = np.average(degrees, axis=1, weights=weights)
    return 60 * np.average(speed, axis=1, weights=weights), degrees - centre[:, None]


def ours(event):
    assessor, condition, blow = posed(event)
    trace = assessor.assess(condition, blow, trace_s=assessor.rules.step_s).trace
    left = np.flatnonzero(~np.isnan(trace.angle[-1]))
    seconds = assessor.rules.step_s * np.arange(len(trace.speed) - 1)
    return left, centred(assessor, left, seconds, 1 + trace.speed[1:], trace.angle[1:])


def gaps(our, their):
    """Hz between the nadirs, Hz at any time, and degrees for any machine within the first swing."""
    first = TIMES_S <= FIRST_SWING_S
    (hz, degrees), (their_hz, their_degrees) = our, map(np.array, their)
    angles = np.abs(degrees[first] - their_degrees[: first.sum()]).max()
    return abs(hz.min() - their_hz.min()), np.abs(hz - their_hz).max(), angles
