"""The hot loops of set cover, compiled by Numba."""
