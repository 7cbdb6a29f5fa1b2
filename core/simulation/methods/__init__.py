"""The methods with no order of hours. Each chooses snapshots, and the one engine solves them.

Nothing here is compiled, so editing it does not recompile the engine.
"""
