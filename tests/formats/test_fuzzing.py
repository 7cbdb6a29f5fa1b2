"""A short run of the fuzzer. `python -m benchmarks.fuzz` is the long one."""

import pytest

from tests.formats.fuzzing import attempt, samples


@pytest.mark.parametrize("sample", samples())
def test_a_damaged_file_is_read_or_refused_with_a_message(sample):
    assert attempt(sample, None)
    outcomes = [attempt(sample, seed) for seed in range(4 if sample == "hourly load" else 30)]
    assert not all(outcomes)
