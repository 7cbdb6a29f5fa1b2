"""A lexicographic dual simplex method for corrective action, with limits added as they are broken.

The unknowns are actions x[j], each between 0 and an upper bound. An action moves one control (such
as a bus's injection) up or down, and each limited quantity responds linearly:

    lower[i] ≤ base[i] + Σ sign[j] × sensitivity[control[j], i] × x[j] ≤ upper[i]

The first actions shed load, most important load first. The method minimises, each without harming
the ones before it: the total cost; each shed action in turn; the total of the other actions; each
of those in turn. So the answer is unique, and the method cannot cycle.

Doing nothing is the best answer if no limit is broken, so the method starts there. The tableau
holds a row only for each limit that binds, which is seldom more than a few.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, Places
from core.compiled import inlined, kernel

SOLVED, INFEASIBLE, STALLED = 0, 1, 2

# A limit may be exceeded by this much. For MW it is a thousandth of the interruption threshold.
TOLERANCE = 1e-7
_SMALLEST_PIVOT = 1e-9
_TIE = 1e-10
_NOISE = 1e-13

# The tableau's first two rows are the two sums that are minimised.
_COST_ROW, _EFFORT_ROW, _FIRST_ROW = 0, 1, 2


class Actions(NamedTuple):
    """The unknowns."""

    control: Ints
    sign: Floats
    most: Floats
    cost: Floats  # not negative
    amount: Floats  # the answer


class Limits(NamedTuple):
    """The limited quantities."""

    base: Floats
    lower: Floats
    upper: Floats
    value: Floats  # at the answer


class Tableau(NamedTuple):
    """Scratch space. Variables are numbered actions first, then limits.

    Each row gives the response of a basic action to the variables in the columns, which sit at a
    bound. `freedom` is +1 for a column at its lower bound, -1 at its upper, and 0 if it is fixed.
    """

    entry: Floats  # [row, column]
    rows: Ints  # one count
    gradient: Floats  # [action]: the response of the limit that is to be enforced
    in_row: Ints
    in_column: Ints
    place: Ints  # of each action: its row, or -1 - its column
    freedom: Floats
    span: Floats
    reach: Floats  # how far a unit move of the column repairs the broken row
    ratio: Floats  # its cost for each unit of repair
    tie: Floats  # the difference in that ratio which counts as none
    helpful: Places
    candidates: Places
    candidate_place: Places  # [column]


def empty_actions(count: int) -> Actions:
    return Actions(np.zeros(count, np.int64), *(np.zeros(count) for _ in range(4)))


def empty_limits(count: int) -> Limits:
    return Limits(*(np.zeros(count) for _ in range(4)))


def empty_tableau(actions: int, limits: int) -> Tableau:
    rows = _FIRST_ROW + min(actions, limits) + 1
    return Tableau(
        entry=np.zeros((rows, actions)),
        rows=np.zeros(1, np.int64),
        gradient=np.zeros(actions),
        in_row=np.zeros(rows, np.int64),
        in_column=np.zeros(actions, np.int64),
        place=np.zeros(actions, np.int64),
        freedom=np.zeros(actions),
        span=np.zeros(actions),
        reach=np.zeros(actions),
        ratio=np.zeros(actions),
        tie=np.zeros(actions),
        helpful=np.zeros(actions, np.uint32),
        candidates=np.zeros(actions, np.uint32),
        candidate_place=np.zeros(actions, np.uint32),
    )


@inlined
def add_action(
    actions: Actions, count: int, control: int, sign: float, most: float, cost: float
) -> int:
    """Append an action, unless it has no room to move, and return the new count."""
    if most <= 0.0:
        return count
    actions.control[count] = control
    actions.sign[count] = sign
    actions.most[count] = most
    actions.cost[count] = cost
    return count + 1


@kernel
def solve(
    sensitivity: Floats,
    actions: Actions,
    shed_count: int,
    count: int,
    limits: Limits,
    limit_count: int,
    tableau: Tableau,
) -> int:
    """Find `actions.amount` for the first `count` actions, of which `shed_count` shed load."""
    start(actions, shed_count, count, tableau)
    for _ in range(most_rounds(count, limit_count)):
        _apply_actions(sensitivity, actions, count, limits, limit_count)
        limit, error = worst_limit(limits, limit_count, TOLERANCE)
        if limit < 0:
            return SOLVED
        for j in range(count):
            tableau.gradient[j] = actions.sign[j] * sensitivity[actions.control[j], limit]
        status = enforce(actions, shed_count, count, limits, tableau, limit, error)
        if status != SOLVED:
            return status
    return STALLED


@inlined
def most_rounds(count: int, limit_count: int) -> int:
    return 100 + 20 * (count + limit_count)


@kernel
def enforce(
    actions: Actions,
    shed_count: int,
    count: int,
    limits: Limits,
    tableau: Tableau,
    limit: int,
    error: float,
) -> int:
    """Move a limit by `error`, given its `tableau.gradient`, and keep each action within bounds."""
    row, rows = tableau.rows[0], tableau.rows[0] + 1
    _add_row(count, limit, tableau, row)
    for _ in range(most_rounds(count, rows)):
        column = _repair(actions, shed_count, count, tableau, rows, row, error)
        if column < 0:
            return INFEASIBLE
        leaving = tableau.in_row[row]
        if leaving < count:
            span = actions.most[leaving]
            actions.amount[leaving] = 0.0 if error > 0.0 else span
        else:
            span = limits.upper[leaving - count] - limits.lower[leaving - count]
        tableau.span[column] = span
        tableau.freedom[column] = np.sign(error) if span > 0.0 else 0.0
        tableau.rows[0] = rows = _exchange(tableau, count, rows, row, column)
        row, error = _worst_action(actions, tableau, rows)
        if row < 0:
            return SOLVED
    return STALLED


@kernel
def shadow_price(tableau: Tableau, count: int, limit: int) -> float:
    """After `solve`: what tightening a limit by one unit would add to the cost."""
    for column in range(count):
        if tableau.in_column[column] == count + limit:
            return float(abs(tableau.entry[_COST_ROW, column]))
    return 0.0


@inlined
def prices_a_limit(tableau: Tableau, count: int, limits: int) -> bool:
    """After `solve`: whether any of the first `limits` has a shadow price."""
    priced = 0
    for column in range(count):
        limit = tableau.in_column[column] - count
        priced += 0 <= limit < limits and abs(tableau.entry[_COST_ROW, column]) > TOLERANCE
    return priced > 0


@inlined
def is_pinned(tableau: Tableau, count: int, limit: int) -> bool:
    """After `solve`, and given the limit's `gradient`: whether moving it always costs something."""
    row, free_moves = tableau.rows[0], 0
    _add_row(count, limit, tableau, row)
    for column in range(count):
        free = tableau.freedom[column] != 0.0 and abs(tableau.entry[_COST_ROW, column]) <= TOLERANCE
        free_moves += free and abs(tableau.entry[row, column]) > TOLERANCE
    return free_moves == 0


@inlined
def start(actions: Actions, shed_count: int, count: int, tableau: Tableau) -> None:
    tableau.rows[0] = _FIRST_ROW
    for j in range(count):
        actions.amount[j] = 0.0
        tableau.entry[_COST_ROW, j] = actions.cost[j]
        tableau.entry[_EFFORT_ROW, j] = 0.0 if j < shed_count else 1.0
        tableau.in_column[j] = j
        tableau.place[j] = -1 - j
        tableau.freedom[j] = 1.0
        tableau.span[j] = actions.most[j]


@inlined
def _worst_action(actions: Actions, tableau: Tableau, rows: int) -> tuple[int, float]:
    """The row whose action is furthest outside its bounds, and the move that would mend it."""
    worst, error = -1, TOLERANCE
    for row in range(_FIRST_ROW, rows):
        action = tableau.in_row[row]
        amount = actions.amount[action]
        move = min(max(amount, 0.0), actions.most[action]) - amount
        if abs(move) > abs(error):
            worst, error = row, move
    return worst, error


@inlined
def _apply_actions(
    sensitivity: Floats, actions: Actions, count: int, limits: Limits, limit_count: int
) -> None:
    value = limits.value
    for i in range(limit_count):
        value[i] = limits.base[i]
    for j in range(count):
        if actions.amount[j] != 0.0:
            response, change = sensitivity[actions.control[j]], actions.sign[j] * actions.amount[j]
            for i in range(limit_count):
                value[i] += change * response[i]


@inlined
def worst_limit(limits: Limits, limit_count: int, tolerance: float) -> tuple[int, float]:
    """The limit that is broken by most, and the move that would mend it."""
    value, worst, error = limits.value, -1, tolerance
    for i in range(limit_count):
        move = min(max(value[i], limits.lower[i]), limits.upper[i]) - value[i]
        if abs(move) > abs(error):
            worst, error = i, move
    return worst, error


@kernel
def _add_row(count: int, limit: int, tableau: Tableau, row: int) -> None:
    """Write a limit in terms of the columns, by substituting the rows above it."""
    new = tableau.entry[row]
    for column in range(count):
        j = tableau.in_column[column]
        new[column] = tableau.gradient[j] if j < count else 0.0
    for above in range(_FIRST_ROW, row):
        weight, old = tableau.gradient[tableau.in_row[above]], tableau.entry[above]
        for column in range(count):
            new[column] += weight * old[column]
    tableau.in_row[row] = count + limit


@kernel
def _repair(
    actions: Actions,
    shed_count: int,
    count: int,
    tableau: Tableau,
    rows: int,
    row: int,
    error: float,
) -> int:
    """Move `row` by `error` with the cheapest columns, and return the last one used, or -1.

    A column that runs out goes to its other bound without a pivot, so a column with a tiny effect
    never becomes a tiny divisor.
    """
    direction, helpful = np.sign(error), 0
    for column in range(count):
        reach = direction * tableau.freedom[column] * tableau.entry[row, column]
        cost, per_reach = tableau.freedom[column] * tableau.entry[_COST_ROW, column], 1.0 / reach
        tableau.reach[column], tableau.ratio[column] = reach, cost * per_reach
        tableau.tie[column] = _TIE * (1.0 + abs(cost)) * per_reach
    for column in range(count):
        tableau.helpful[helpful] = column
        helpful += tableau.reach[column] > _SMALLEST_PIVOT
    remaining = abs(error)
    while True:
        column = _cheapest_column(tableau, shed_count, count, helpful)
        if column < 0:
            return -1
        needed = remaining / tableau.reach[column]
        enough = remaining <= tableau.span[column] * tableau.reach[column] + 0.1 * TOLERANCE
        step = tableau.freedom[column] * (needed if enough else tableau.span[column])
        if tableau.in_column[column] < count:
            actions.amount[tableau.in_column[column]] += step
        for other in range(_FIRST_ROW, rows):
            if tableau.in_row[other] < count:
                actions.amount[tableau.in_row[other]] += step * tableau.entry[other, column]
        if enough:
            return column
        remaining -= tableau.span[column] * tableau.reach[column]
        tableau.freedom[column] = -tableau.freedom[column]
        tableau.reach[column], tableau.ratio[column] = 0.0, np.inf


@kernel
def _cheapest_column(tableau: Tableau, shed_count: int, count: int, helpful: int) -> int:
    """The lexicographic ratio test: narrow the helpful columns one objective at a time."""
    lowest, left = np.inf, 0
    for i in range(helpful):
        lowest = min(lowest, tableau.ratio[tableau.helpful[i]])
    if lowest == np.inf:
        return -1
    for i in range(helpful):
        column = tableau.helpful[i]
        tableau.candidates[left], tableau.candidate_place[column] = column, left
        left += tableau.ratio[column] <= lowest + tableau.tie[column]
    for j in range(count):
        if j == shed_count:
            left = _keep_cheapest(tableau, _EFFORT_ROW, left)
        if left == 1:
            break
        if tableau.place[j] >= 0:
            left = _keep_cheapest(tableau, tableau.place[j], left)
            continue
        # An action in a column is changed by that column alone.
        column = -1 - tableau.place[j]
        at = tableau.candidate_place[column]
        if at < left and tableau.candidates[at] == column:
            if tableau.freedom[column] < 0.0:
                return int(column)
            left -= 1
            tableau.candidates[at] = tableau.candidates[left]
            tableau.candidate_place[tableau.candidates[at]] = at
    return int(tableau.candidates[0])


@inlined
def _keep_cheapest(tableau: Tableau, row: int, left: int) -> int:
    """Keep the candidates that raise `row` least for each unit of repair."""
    lowest = np.inf
    for i in range(left):
        column = tableau.candidates[i]
        cost = tableau.freedom[column] * tableau.entry[row, column]
        lowest = min(lowest, cost / tableau.reach[column])
    kept = 0
    for i in range(left):
        column = tableau.candidates[i]
        cost = tableau.freedom[column] * tableau.entry[row, column]
        tableau.candidates[kept], tableau.candidate_place[column] = column, kept
        kept += cost - lowest * tableau.reach[column] <= _TIE * (1.0 + abs(cost))
    return kept


@kernel
def _exchange(tableau: Tableau, count: int, rows: int, row: int, column: int) -> int:
    """Swap the variables of `row` and `column`, and return the new number of rows."""
    pivot_row = tableau.entry[row]
    scale = -1.0 / pivot_row[column]
    pivot_row[column] = -1.0
    for j in range(count):
        pivot_row[j] *= scale
    for other in range(rows):
        target = tableau.entry[other]
        weight = target[column]
        if other != row and weight != 0.0:
            target[column] = 0.0
            for j in range(count):
                entry = target[j] + weight * pivot_row[j]
                target[j] = entry if abs(entry) > _NOISE else 0.0
    leaving, entering = tableau.in_row[row], tableau.in_column[column]
    tableau.in_column[column] = leaving
    if leaving < count:
        tableau.place[leaving] = -1 - column
    if entering >= count:
        # A limit that no longer binds needs no row: the last row takes its place.
        rows -= 1
        if row == rows:
            return rows
        entering = tableau.in_row[rows]
        for j in range(count):
            pivot_row[j] = tableau.entry[rows, j]
    tableau.in_row[row] = entering
    tableau.place[entering] = row
    return rows
