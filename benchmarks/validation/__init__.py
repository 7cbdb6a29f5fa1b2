"""Results beside independent and published ones. `python -m benchmarks.validation` writes them."""
