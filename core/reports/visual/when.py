"""When load is cut, by month and hour of the day."""

import numpy as np

from core.arrays import Floats
from core.indices.estimate import rests_on_few, t_95
from core.indices.result import Result
from core.indices.timing import Timing
from core.model.calendar import MONTHS, months
from core.model.figures import decimals, figure, to_places
from core.reports.run_story import nothing_seen, whole_percent
from core.reports.visual.markup import Node, tag
from core.reports.visual.parts import Bar, answer, ranked_bars, term
from core.reports.visual.run_parts import part
from core.reports.wording import count, in_a_list

# To stand out is to have this many times an even share. The noise is widened too, since the
# highest of 12 months or 24 hours would often pass an ordinary test by chance.
_STANDS_OUT, _WIDER = 1.25, 1.6
_LONGEST_SPAN = 10
# Dark text reads on all but the last, and white on that.
_SHADES = ("#fff6ea", "#fde3c3", "#f6c28c", "#e99c59", "#9e3800")


def when_answer(result: Result) -> Node:
    return answer(tag("p", when_sentence(result)))


def when_sentence(result: Result) -> str:
    if (timing := result.timing) is None:
        method = result.scenario.study.words("method")
        return f"{method} does not record when load is cut. Sequential simulation does."
    hours, edlc = np.array(timing.hours), result.system["EDLC"]
    if not (total := hours.sum()):
        return nothing_seen(result, "load cut")
    if result.years < 2 or rests_on_few(edlc):
        seen = count(edlc._seen or 1, "year")
        return f"Load was cut in only {seen}, which is too few to say when the risk is highest."
    by_month, by_hour = hours.sum(axis=1) / total, hours.sum(axis=0) / total
    noise = _WIDER * t_95(result.years) / total
    even = np.bincount(months(result.hours_per_year)) / result.hours_per_year
    high = _standing_out(by_month, even, noise * np.array(timing.month_std_errors))
    # A month that is as high, though less sure, cannot be left out of "the highest".
    worst = np.flatnonzero(by_month >= by_month[high].min(initial=2)).tolist()
    peaks = _standing_out(by_hour, np.full(24, 1 / 24), noise * np.array(timing.hour_std_errors))
    start, length, in_span = _shortest_half(by_hour)
    span = f"from {start:02}:00 to {(start + length - 1) % 24 + 1:02}:00"
    of_all = "of the hours with load cut"
    if worst:
        names, share = in_a_list([MONTHS[m] for m in worst]), whole_percent(by_month[worst].sum())
        first = f"The risk is highest in {names}, with {share} {of_all}."
        if peaks and length <= _LONGEST_SPAN:
            return f"{first} Over the year, {whole_percent(in_span)} of them fall {span}."
        return f"{first} No short part of the day stands out beyond the noise."
    if peaks and length <= _LONGEST_SPAN:
        share = whole_percent(in_span)
        first = f"The risk is highest {span}, with {share} {of_all}."
        return f"{first} No month stands out beyond the noise."
    return "No month or time of day stands out beyond the noise."


def when_parts(result: Result) -> list[Node]:
    """The table of months and hours, and the months' sums. Empty if no time is known."""
    if (timing := result.timing) is None or not np.any(timing.hours):
        return []
    sums = zip(MONTHS, np.sum(timing.hours, axis=1).tolist(), timing.month_std_errors, strict=True)
    bars = [Bar(month, hours, f"{figure(hours, error)}\u00a0h") for month, hours, error in sums]
    about = (
        "Each cell's percentage of all the hours with load cut. An empty cell had none in "
        f"{count(result.years, 'year')}, and a dot is under 0.05%."
    )
    return [
        part("Month by hour of the day", about, _grid(timing)),
        part("By month", [term("EDLC"), ", in an average year"], ranked_bars(bars)),
    ]


def _standing_out(shares: Floats, even: Floats, noise: Floats) -> list[int]:
    return list(np.flatnonzero((shares >= _STANDS_OUT * even) & (shares - even > noise)))


def _shortest_half(by_hour: Floats) -> tuple[int, int, float]:
    """The start, length and share of the shortest span of the clock that holds half."""
    running = np.cumsum([0, *by_hour, *by_hour])
    spans = ((length, running[length : length + 24] - running[:24]) for length in range(1, 25))
    length, shares = next(span for span in spans if span[1].max() >= 0.5 - 1e-9)
    start = int(shares.argmax())
    # Hours beside it that are as bad as its own belong to it.
    least = 0.98 * np.roll(by_hour, -start)[:length].min()
    while length < 24 and by_hour[(start + length) % 24] >= least:
        length += 1
    while length < 24 and by_hour[start - 1] >= least:
        start, length = (start - 1) % 24, length + 1
    return start, length, float(running[start + length] - running[start])


def _grid(timing: Timing) -> Node:
    """Hours run down the page, so that it fits a phone."""
    scale = 100 / np.sum(timing.hours)
    shares, errors = scale * np.array(timing.hours).T, scale * np.array(timing.std_errors).T

    def cell(share: float, error: float) -> Node:
        if not share:
            return tag("td")
        shade = _SHADES[min(int(len(_SHADES) * share / shares.max()), len(_SHADES) - 1)]
        places = 1 if share < 0.95 else 0 if share >= 9.95 else min(decimals(share, error), 1)
        text = "·" if share < 0.05 else to_places(share, max(places, 0))
        ink = {"color": "white"} if shade == _SHADES[-1] else {}
        return tag("td", text, style={"background": shade, **ink})

    names = [tag("th", month[:3], scope="col", abbr=month) for month in MONTHS]
    rows = [
        tag("tr", tag("th", f"{hour:02}:00", scope="row"), list(map(cell, *both)))
        for hour, both in enumerate(zip(shares.tolist(), errors.tolist(), strict=True))
    ]
    head = tag("thead", tag("tr", tag("th", "From", scope="col"), names))
    return tag("table", head, tag("tbody", rows), className="month-by-hour")
