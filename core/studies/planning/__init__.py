"""Planning: which reinforcement is worth building, and when."""
