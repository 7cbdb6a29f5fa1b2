"""Setting out the problem of one hour, or of eight, in the present state and weather."""

from core.compiled import inlined, kernel
from core.compiled.lanes import larger, put, row, spread, window
from core.network.grid import clear_hour, working_mw
from core.sampling.weather import find_load
from core.sampling.wind import sample_wind
from core.simulation.records.ledger import YEAR
from core.simulation.setup.model import Model


@kernel
def pose_hour(model: Model, hour: int) -> None:
    """With storage idle, and no dispatch to start from."""
    grid, weather, capacity_mw = model.grid, model.weather, model.hour.capacity_mw
    at = weather.first_row[0] + hour
    clear_hour(model.hour, grid, model.state)
    find_load(weather, at, model.hour.load_mw)
    for k in range(len(grid.variable_unit)):
        unit, share = grid.variable_unit[k], weather.profiles[grid.variable_profile[k], at]
        capacity_mw[grid.unit_bus[unit]] += working_mw(grid, model.state, unit) * share
    _draw_wind(model)
    for farm in range(len(model.wind.bus)):
        bus, wind_mw = model.wind.bus[farm], model.wind.output_mw[farm, hour]
        capacity_mw[bus] += wind_mw
        if model.wind.must_take[farm]:
            model.hour.least_mw[bus] += wind_mw
            model.hour.start_mw[bus] += wind_mw


@kernel
def pose_survey(model: Model, hour: int, with_load: bool) -> None:
    """A lane for `hour` and each that follows. The load need not be posed again for a new state."""
    grid, weather, wind = model.grid, model.weather, model.wind
    load_mw, capacity_mw = model.survey.load_mw, model.survey.capacity_mw
    at = weather.first_row[0] + hour
    if with_load:
        for bus in range(len(load_mw)):
            put(load_mw, bus, 0.0)
        for term in range(len(weather.term_mw)):
            shape, place = (
                window(weather.shapes, weather.term_shape[term], at),
                weather.term_bus[term],
            )
            put(load_mw, place, row(load_mw, place) + weather.term_mw[term] * shape)
    # Few units are out, so it is quicker to take those from the whole than to add up the rest.
    whole, state = model.whole_capacity, model.state
    for source in range(len(capacity_mw)):
        put(capacity_mw, source, whole.firm_mw[source])
    for k in range(len(whole.varying)):
        home = whole.varying[k]
        put(capacity_mw, home, whole.firm_mw[home] + window(whole.varying_mw, k, at))
    for unit in range(len(whole.profile)):
        if state.out[unit] or whole.may_derate[unit]:
            lost_mw = spread(grid.nameplate_mw[unit] - working_mw(grid, state, unit))
            if whole.profile[unit] >= 0:
                lost_mw = lost_mw * window(weather.profiles, whole.profile[unit], at)
            home = grid.source_of_bus[grid.unit_bus[unit]]
            put(capacity_mw, home, larger(row(capacity_mw, home) - lost_mw, 0.0))
    _draw_wind(model)
    for farm in range(len(wind.bus)):
        home = grid.source_of_bus[wind.bus[farm]]
        put(capacity_mw, home, row(capacity_mw, home) + window(wind.output_mw, farm, hour))


@inlined
def start_from_survey(model: Model, lane: int) -> None:
    for source in range(len(model.grid.source_bus)):
        model.hour.start_mw[model.grid.source_bus[source]] = model.survey.output_mw[source, lane]


@inlined
def _draw_wind(model: Model) -> None:
    # Many years never need their wind.
    if model.wind_year[0] != model.ledger.cursor[YEAR]:
        model.wind_year[0] = model.ledger.cursor[YEAR]
        sample_wind(model.wind, model.wind_year[0])
