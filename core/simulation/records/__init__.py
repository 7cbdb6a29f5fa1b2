"""What a simulation keeps, and how hours are written into it."""
