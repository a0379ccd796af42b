"""The hot loops of observation and of the search for forts, compiled by Numba."""
