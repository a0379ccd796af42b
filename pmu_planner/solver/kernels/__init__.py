"""The solver's hot loops, compiled by Numba. They know arrays only: no grid, no plan."""
