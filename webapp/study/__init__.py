"""The parts of the pages on which a study is set up and followed."""
