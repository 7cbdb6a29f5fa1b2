"""The parts of the pages on reward and penalty schemes."""
