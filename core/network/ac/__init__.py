"""The AC network: voltages, reactive power and losses."""
