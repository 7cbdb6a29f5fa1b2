"""LU factors of matrices that have the pattern of the network, with numbers or 2 × 2 blocks.

The pattern, with its fill-in, is worked out once for the intact network: an outage only makes some
entries zero. Entry i is the diagonal of bus i. Each link between a bus and one that is eliminated
later has two more: (bus, later) and then (later, bus). The diagonal dominates, so there is no
pivoting. Factorising leaves each pivot inverted.
"""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, Phasors, Places
from core.compiled import inlined, kernel


class Pattern(NamedTuple):
    order: Places  # the bus eliminated at each step
    step: Ints  # [bus]
    parent: Ints  # [bus]: the first of its later buses to be eliminated, or -1
    first_link: Places  # [step + 1]
    later_bus: Places  # [link]
    forward: Places  # [turn, (link, bus, later bus)]: an order with few steps waiting on the last
    backward: Places
    fill: Places  # the entry that each pair of one step's links updates, in order of use
    branch_entry: Places  # [branch, (from-to, to-from)]
    entries: int


def build_pattern(buses: int, ends: Sequence[tuple[int, int]]) -> Pattern:
    """Eliminate the bus with the fewest neighbours first, which keeps the fill-in small."""
    neighbours: dict[int, set[int]] = {bus: set() for bus in range(buses)}
    for a, b in ends:
        neighbours[a].add(b)
        neighbours[b].add(a)
    entry = {(bus, bus): bus for bus in range(buses)}
    order, later = [], []
    queue = sorted((len(around), bus) for bus, around in neighbours.items())
    while neighbours:
        degree, bus = heapq.heappop(queue)
        if bus not in neighbours or degree != len(neighbours[bus]):
            continue
        around = neighbours.pop(bus)
        order.append(bus)
        later.append(sorted(around))
        for other in later[-1]:
            neighbours[other] = (neighbours[other] | around) - {bus, other}
            heapq.heappush(queue, (len(neighbours[other]), other))
            entry[bus, other] = len(entry)
            entry[other, bus] = len(entry)
    step = np.argsort(order).astype(np.int64)
    parents = [min(around, key=step.__getitem__, default=-1) for around in later]
    links = [(bus, other) for bus, around in zip(order, later, strict=True) for other in around]
    numbered = [(link, *ends) for link, ends in enumerate(links)]
    return Pattern(
        forward=_interleaved(numbered, buses, source=1),
        backward=_interleaved(numbered[::-1], buses, source=2),
        step=step,
        parent=np.array(parents, np.int64)[step],
        order=np.array(order, np.uint32),
        first_link=np.cumsum([0, *map(len, later)], dtype=np.uint32),
        later_bus=np.array([bus for around in later for bus in around], np.uint32),
        fill=np.array([entry[i, j] for around in later for i in around for j in around], np.uint32),
        branch_entry=np.array([(entry[a, b], entry[b, a]) for a, b in ends], np.uint32).reshape(
            -1, 2
        ),
        entries=len(entry),
    )


def _interleaved(links: list[tuple[int, int, int]], buses: int, source: int) -> Places:
    """Each step of a substitution as early as the steps that it depends on allow.

    A processor can then work on several at once. Each bus still gets its terms in the same order.
    """
    ready, turns = [0] * buses, []
    for link in links:
        ready[link[3 - source]] = max(ready[link[1]], ready[link[2]]) + 1
        turns.append(ready[link[3 - source]])
    return np.array(links, np.uint32).reshape(-1, 3)[np.argsort(turns, kind="stable")]


@kernel
def factorise(pattern: Pattern, matrix: Floats | Phasors) -> None:
    """An infinite diagonal entry holds its unknown at zero."""
    buses, position = len(pattern.order), 0
    for step in range(buses):
        bus, first, last = (
            pattern.order[step],
            pattern.first_link[step],
            pattern.first_link[step + 1],
        )
        matrix[bus] = 1.0 / matrix[bus]
        for row in range(first, last):
            matrix[buses + 2 * row + 1] *= matrix[bus]
            multiplier = matrix[buses + 2 * row + 1]
            for column in range(first, last):
                matrix[pattern.fill[position]] -= multiplier * matrix[buses + 2 * column]
                position += 1


@inlined
def substitute(pattern: Pattern, multiplier: Floats, per_pivot: Floats, x: Floats) -> None:
    """Replace the right-hand side `x` by the solution, for a symmetric matrix L D Lᵀ."""
    forward, backward = pattern.forward, pattern.backward
    for turn in range(len(forward)):
        x[forward[turn, 2]] -= multiplier[forward[turn, 0]] * x[forward[turn, 1]]
    for i in range(len(x)):
        x[i] *= per_pivot[i]
    for turn in range(len(backward)):
        x[backward[turn, 1]] -= multiplier[backward[turn, 0]] * x[backward[turn, 2]]


@inlined
def _block(matrix: Floats, entry: int) -> tuple[float, float, float, float]:
    return matrix[entry, 0, 0], matrix[entry, 0, 1], matrix[entry, 1, 0], matrix[entry, 1, 1]


@inlined
def _set_block(matrix: Floats, entry: int, a: float, b: float, c: float, d: float) -> None:
    matrix[entry, 0, 0], matrix[entry, 0, 1], matrix[entry, 1, 0], matrix[entry, 1, 1] = a, b, c, d


@kernel
def factorise_blocks(pattern: Pattern, matrix: Floats) -> None:
    """`matrix` is indexed [entry, row, column]."""
    buses, position = len(pattern.order), 0
    for step in range(buses):
        bus, first, last = (
            pattern.order[step],
            pattern.first_link[step],
            pattern.first_link[step + 1],
        )
        a, b, c, d = _block(matrix, bus)
        scale = 1.0 / (a * d - b * c)
        p, q, r, s = d * scale, -b * scale, -c * scale, a * scale
        _set_block(matrix, bus, p, q, r, s)
        for row in range(first, last):
            a, b, c, d = _block(matrix, buses + 2 * row + 1)
            a, b, c, d = a * p + b * r, a * q + b * s, c * p + d * r, c * q + d * s
            _set_block(matrix, buses + 2 * row + 1, a, b, c, d)
            for column in range(first, last):
                e, f, g, h = _block(matrix, buses + 2 * column)
                target = pattern.fill[position]
                matrix[target, 0, 0] -= a * e + b * g
                matrix[target, 0, 1] -= a * f + b * h
                matrix[target, 1, 0] -= c * e + d * g
                matrix[target, 1, 1] -= c * f + d * h
                position += 1


@kernel
def substitute_blocks(pattern: Pattern, factors: Floats, x: Floats, width: int) -> None:
    """Solve for the first `width` columns of `x` at once. Bus i has rows i and buses + i."""
    buses = len(pattern.order)
    for step in range(buses):
        for link in range(pattern.first_link[step], pattern.first_link[step + 1]):
            block = _block(factors, buses + 2 * link + 1)
            _subtract(x, buses, pattern.later_bus[link], block, pattern.order[step], width)
    for step in range(buses - 1, -1, -1):
        bus = pattern.order[step]
        for link in range(pattern.first_link[step], pattern.first_link[step + 1]):
            _subtract(
                x, buses, bus, _block(factors, buses + 2 * link), pattern.later_bus[link], width
            )
        a, b, c, d = _block(factors, bus)
        first, second = x[bus], x[buses + bus]
        for i in range(width):
            first[i], second[i] = a * first[i] + b * second[i], c * first[i] + d * second[i]


@inlined
def _subtract(
    x: Floats, buses: int, target: int, block: tuple[float, ...], source: int, width: int
) -> None:
    first, second, u, v = x[target], x[buses + target], x[source], x[buses + source]
    for i in range(width):
        p, q = u[i], v[i]
        first[i] -= block[0] * p + block[1] * q
        second[i] -= block[2] * p + block[3] * q
