"""How the Numba kernels are compiled, and kept between runs."""
