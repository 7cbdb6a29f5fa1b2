"""The tables of a scenario. Each option is one field, with its limits and its `About`."""
