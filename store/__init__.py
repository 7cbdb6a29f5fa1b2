"""The SQL library of scenarios and runs."""
