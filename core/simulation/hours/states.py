"""Questions about the present state, answered by whichever network the study uses."""

from core.arrays import Counts
from core.compiled import inlined, kernel
from core.network.ac import screening as ac_screening
from core.network.ac.network import AcNetwork
from core.network.ac.overloads import count_ac_overloads
from core.network.ac.preparation import find_profiles, set_alarms
from core.network.bands import UNKNOWN
from core.network.dc import overloads as dc_overloads
from core.network.dc.screening import find_envelope, safe_bands
from core.network.dc.survey import survey_hours
from core.network.grid import WHOLE_STATE
from core.network.simplex import TOLERANCE
from core.simulation.hours.ac import AC_WORK
from core.simulation.hours.posing import pose_hour, pose_survey
from core.simulation.setup.contingencies import SELECTED, rank_branches
from core.simulation.setup.memo import CALM, SERVED, find_place
from core.simulation.setup.model import Model

# Control returns to Python after about this many DC solutions of 24 buses, to allow cancelling.
_WORK_PER_CALL = 300_000


@inlined
def has_worked_long(model: Model) -> bool:
    return bool(model.work[0] * (len(model.peak_load_mw) + 24) > 48 * _WORK_PER_CALL)


@kernel
def prepare(model: Model, ac: AcNetwork | None) -> None:
    """Study the intact system, once."""
    dc, grid, state, hour = model.dc, model.grid, model.state, model.hour
    if model.contingencies.mode == SELECTED:
        rank_branches(model.contingencies, dc, grid, state, hour, model.peak_load_mw)
    if ac is not None:
        find_profiles(ac, dc, grid, model.policy, state, hour)
        set_alarms(ac, dc, grid, state, hour)
    model.prepared[0] = True


@kernel
def served_lanes(model: Model, hour: int, hours: int, with_load: bool, overloads: Counts) -> int:
    """A mask of those among the `hours` from `hour` on that the state is found to serve."""
    model.work[0] += 1
    pose_survey(model, hour, with_load)
    return survey_hours(
        model.survey, model.dc, model.grid, model.state, (1 << hours) - 1, overloads
    )


@kernel
def count_overloads(model: Model, ac: AcNetwork | None, hour: int, counts: Counts) -> None:
    """Add one to the count of each branch that is over its rating before corrective action."""
    grid, flow_mw = model.grid, model.dc.limits.value
    pose_hour(model, hour)
    slot = dc_overloads.uncorrected_flows(model.dc, grid, model.state, model.hour)
    if ac is not None:
        alarms = 0
        for branch in range(len(counts)):
            alarms += abs(flow_mw[branch]) > ac.alarm_mw[branch] + TOLERANCE
        if alarms or not model.screened:
            model.work[0] += AC_WORK // 4
            if count_ac_overloads(ac, model.dc, slot, grid, model.state, model.hour, counts):
                return
    for branch in range(len(counts)):
        counts[branch] += abs(flow_mw[branch]) > grid.rating_mw[branch] + TOLERANCE


@inlined
def served_bands(model: Model, ac: AcNetwork | None) -> tuple[int, int]:
    """The range of bands that the state serves in full. Its top may be `UNKNOWN`."""
    bands = model.memo.bands[find_place(model.memo, model.state.fingerprint[WHOLE_STATE])]
    if bands[SERVED + 1] == UNKNOWN and model.banded:
        bands[SERVED], bands[SERVED + 1] = _find_served_bands(model, ac)
    return int(bands[SERVED]), int(bands[SERVED + 1])


@inlined
def calm_bands(model: Model) -> int:
    """How many bands, from the lowest, overload nothing; or `UNKNOWN`."""
    bands = model.memo.bands[find_place(model.memo, model.state.fingerprint[WHOLE_STATE])]
    if bands[CALM] == UNKNOWN and model.banded:
        slot = _find_envelope(model)
        if slot != UNKNOWN:
            bands[CALM] = dc_overloads.calm_bands(
                model.dc, model.envelopes, slot, model.grid, model.variable_mw
            )
    return int(bands[CALM])


@kernel
def _find_served_bands(model: Model, ac: AcNetwork | None) -> tuple[int, int]:
    if ac is not None:
        model.work[0] += AC_WORK
        return ac_screening.served_bands(
            ac, model.dc, model.grid, model.policy, model.state, model.hour
        )
    slot = _find_envelope(model)
    return 0, UNKNOWN if slot == UNKNOWN else safe_bands(
        model.dc, model.envelopes, slot, model.grid
    )


@inlined
def _find_envelope(model: Model) -> int:
    return find_envelope(
        model.dc, model.envelopes, model.grid, model.state, model.weather, model.band
    )
