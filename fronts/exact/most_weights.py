"""How many weights the exact search takes. It stands alone so that asking loads no Numba."""

MOST_WEIGHTS = 5
