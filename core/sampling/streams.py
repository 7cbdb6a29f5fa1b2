"""Random streams keyed by (seed, year, component).

A stream is a SplitMix64 counter: each draw adds a fixed odd number and scrambles the sum. Starting
one costs two multiplications, so every component gets a new stream every year. No draw then
depends on which years a worker ran before, or on which other components exist.
"""

import hashlib
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from core.arrays import Floats, Ints, Keys
from core.compiled import inlined

_STEP = np.uint64(0x9E3779B97F4A7C15)


def name_keys(names: Iterable[str]) -> Keys:
    """A 64-bit key for each name, the same on every machine."""
    digests = (hashlib.blake2b(name.encode(), digest_size=8).digest() for name in names)
    return np.array([int.from_bytes(digest, "little") for digest in digests], dtype=np.uint64)


def stream_keys(seed: int, names: Iterable[str]) -> Keys:
    return name_keys(f"{seed}/{name}" for name in names)


@inlined
def _scramble(z: Any) -> Any:
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inlined
def open_stream(key: np.uint64, year: int) -> np.uint64:
    return np.uint64(_scramble(key + np.uint64(year) * _STEP))


@inlined
def uniform(stream: np.uint64) -> tuple[np.uint64, float]:
    """The advanced stream and a number strictly between 0 and 1."""
    stream += _STEP
    return stream, (float(np.int64(_scramble(stream) >> np.uint64(12))) + 0.5) * 2.0**-52


def uniforms(key: np.uint64, years: Ints, count: int) -> Floats:
    """The first `count` numbers of each year's stream, one year after another."""
    streams = _scramble(key + years.astype(np.uint64) * _STEP)
    steps = _STEP * np.arange(1, count + 1, dtype=np.uint64)
    return _fractions(np.add.outer(streams, steps).ravel())


def uniforms_at(keys: Keys, years: Ints, places: Ints) -> Floats:
    """One number from each of several streams."""
    streams = _scramble(keys + years.astype(np.uint64) * _STEP)
    return _fractions(streams + _STEP * (places.astype(np.uint64) + np.uint64(1)))


def _fractions(streams: Any) -> Floats:
    return np.asarray(((_scramble(streams) >> np.uint64(12)) + 0.5) * 2.0**-52)


@inlined
def exponential(stream: np.uint64, mean: float) -> tuple[np.uint64, float]:
    """Inverse transform: T = -mean × ln U."""
    stream, u = uniform(stream)
    return stream, -mean * math.log(u)


@inlined
def normal_pair(stream: np.uint64) -> tuple[np.uint64, float, float]:
    """Two independent standard normal numbers, by Marsaglia's polar method."""
    while True:
        stream, u = uniform(stream)
        stream, v = uniform(stream)
        x, y = 2.0 * u - 1.0, 2.0 * v - 1.0
        radius_squared = x * x + y * y
        if radius_squared < 1.0:
            scale = math.sqrt(-2.0 * math.log(radius_squared) / radius_squared)
            return stream, x * scale, y * scale
