"""Studies that compare alternatives: how they are declared, made, named and timed."""
