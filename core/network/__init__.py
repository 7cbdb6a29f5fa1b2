"""One state of the system: flows, corrective action and curtailment."""
