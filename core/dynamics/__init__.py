"""The seconds after one failure: the operating point before it, and what relays then do."""
