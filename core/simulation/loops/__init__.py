"""The kernels that Python calls, which walk through years or snapshots."""
