"""One year of failures and repairs, by state duration sampling (Wangdee, section 2.3)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats, Ints, Keys
from core.compiled import inlined, kernel
from core.model.scenario import Study, Weather
from core.sampling.repairs import Repairs, build_repairs, repair_time
from core.sampling.storms import Storms, build_storms, next_failure, sample_storms
from core.sampling.streams import exponential, open_stream, stream_keys, uniform

# Failure rates are per calendar year, however many hours the load series has.
CALENDAR_HOURS = 8760.0

# A transition is one integer, so that a year of them sorts quickly: hour, process, and 1 if down.
_HOUR_SHIFT = 32
_DIGIT_BITS = 7
_DIGITS = 1 << _DIGIT_BITS


class Process(NamedTuple):
    """Something that fails at random, or else is planned to be out for a `window` of hours."""

    name: str  # keys its random stream
    failures_per_year: float = 0.0
    repair_hours: float = 1.0
    window: tuple[int, int] = (0, 0)  # start and length; it wraps round the year's end
    exposed: bool = False  # to storms

    @property
    def unavailability(self) -> float:
        down_hours = self.failures_per_year * self.repair_hours
        return down_hours / (down_hours + CALENDAR_HOURS)


class Processes(NamedTuple):
    """Independent processes that alternate between up and down."""

    stream_key: Keys
    up_hours: Floats
    repair_hours: Floats
    window: Ints
    repairs: Repairs
    exposed: Flags
    storms: Storms


class Timeline(NamedTuple):
    """Room for one year's transitions."""

    transitions: Ints
    spare: Ints
    digit_start: Ints


def build_processes(
    processes: Sequence[Process], study: Study, weather: Weather | None = None
) -> Processes:
    longest_hours = max((p.repair_hours for p in processes if p.exposed), default=0.0)
    rates = [process.failures_per_year for process in processes]
    return Processes(
        stream_key=stream_keys(study.seed, (process.name for process in processes)),
        up_hours=np.array([CALENDAR_HOURS / rate if rate else np.inf for rate in rates]),
        repair_hours=np.array([process.repair_hours for process in processes], dtype=np.float64),
        window=np.array([process.window for process in processes], np.int64).reshape(-1, 2),
        repairs=build_repairs(study),
        exposed=np.array([process.exposed for process in processes], np.bool_),
        storms=build_storms(weather, study.seed, longest_hours),
    )


def empty_timeline(processes: int, hours: int) -> Timeline:
    # Room for the worst case. Pages that are never written take no memory.
    size = processes * (hours + 1) + 1
    return Timeline(
        np.empty(size, np.int64), np.empty(size, np.int64), np.empty(_DIGITS + 1, np.int64)
    )


@inlined
def _pack(hour: int, process: int, down: int) -> int:
    return (hour << _HOUR_SHIFT) | (process << 1) | down


@inlined
def unpack(transition: int) -> tuple[int, int, bool]:
    """A transition's hour, its process, and whether the process goes down."""
    return transition >> _HOUR_SHIFT, (transition & 0xFFFFFFFF) >> 1, (transition & 1) == 1


@kernel
def sample_process(
    processes: Processes, process: int, year: int, hours: int, transitions: Ints, count: int
) -> int:
    """Append one process's transitions after the first `count`, and return the new count.

    An hour takes the state at its start, so an outage from t to u covers hours ⌈t⌉ to ⌈u⌉ - 1.
    """
    if processes.window[process, 1] > 0:
        return _plan_outage(processes.window[process], process, hours, transitions, count)
    stream, time, under_way = first_outage(processes, process, year)
    last_end = -1
    while time <= hours - 1:
        stream, repaired, following = next_outage(processes, process, stream, time, under_way)
        start, end = math.ceil(max(time, 0.0)), math.ceil(min(repaired, hours))
        if end > start:
            if start == last_end:
                count -= 1
            else:
                transitions[count] = _pack(start, process, 1)
                count += 1
            transitions[count] = _pack(end, process, 0)
            count += 1
            last_end = end
        time, under_way = following, False
    return count


@inlined
def first_outage(processes: Processes, process: int, year: int) -> tuple[np.uint64, float, bool]:
    """The year's stream, when its first outage starts, and whether that is under way already.

    The year starts down with the stationary probability r / (m + r).
    """
    up_hours, repair_hours = processes.up_hours[process], processes.repair_hours[process]
    stream, u = uniform(open_stream(processes.stream_key[process], year))
    exposed, under_way = processes.exposed[process], u * (up_hours + repair_hours) < repair_hours
    time = -processes.storms.lead_hours if exposed else 0.0
    if not under_way:
        stream, up = exponential(stream, up_hours)
        time = next_failure(processes.storms, time, up) if exposed else up
    return stream, time, under_way


@inlined
def next_outage(
    processes: Processes, process: int, stream: np.uint64, time: float, under_way: bool
) -> tuple[np.uint64, float, float]:
    """The advanced stream, when the outage that starts at `time` ends, and when the next starts."""
    mean_hours = processes.repair_hours[process]
    stream, repair = repair_time(processes.repairs, stream, mean_hours, under_way)
    stream, up = exponential(stream, processes.up_hours[process])
    if processes.exposed[process]:
        return stream, time + repair, next_failure(processes.storms, time + repair, up)
    return stream, time + repair, time + (repair + up)


@inlined
def _plan_outage(window: Ints, process: int, hours: int, transitions: Ints, count: int) -> int:
    start, end = window[0], window[0] + window[1]
    for first, last in ((0, end - hours), (start, min(end, hours))):
        if last > first:
            transitions[count] = _pack(first, process, 1)
            transitions[count + 1] = _pack(last, process, 0)
            count += 2
    return count


@kernel
def sample_year(processes: Processes, year: int, hours: int, timeline: Timeline) -> None:
    """Fill the timeline in order of hour. A transition at hour `hours` marks the end."""
    if len(processes.storms.start):
        sample_storms(processes.storms, year, hours)
    count = 0
    for process in range(len(processes.stream_key)):
        count = sample_process(processes, process, year, hours, timeline.transitions, count)
    # Two digits cover 16,384 hours.
    _sort_by_digit(timeline.transitions, timeline.spare, count, 0, timeline.digit_start)
    _sort_by_digit(timeline.spare, timeline.transitions, count, 1, timeline.digit_start)
    timeline.transitions[count] = hours << _HOUR_SHIFT


@inlined
def _sort_by_digit(source: Ints, target: Ints, count: int, digit: int, start: Ints) -> None:
    """One stable pass of a radix sort."""
    shift = _HOUR_SHIFT + digit * _DIGIT_BITS
    start[:] = 0
    for i in range(count):
        start[((source[i] >> shift) & (_DIGITS - 1)) + 1] += 1
    for value in range(_DIGITS):
        start[value + 1] += start[value]
    for i in range(count):
        value = (source[i] >> shift) & (_DIGITS - 1)
        target[start[value]] = source[i]
        start[value] += 1
