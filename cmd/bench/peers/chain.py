"""The model's chain, move by move, in NumPy and Numba.

chain.py numpy|numba N MOVES TEMPERATURE    prints what chain.c does
"""

import sys
import time

import numba
import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]


def with_numpy(x: Vector, eps: Vector, moves: int, temperature: float, rng: np.random.Generator) -> None:
    """Draws the steps of many moves at once, which leaves three array operations for each."""
    energy = eps @ (x * x) / 2
    for done in range(0, moves, 64):
        steps = rng.normal(0, len(x) ** -0.5, (min(64, moves - done), len(x)))
        for trial, allowance in zip(steps, rng.exponential(temperature, len(steps)), strict=True):
            trial += x
            proposed = eps @ (trial * trial) / 2
            if proposed < energy + allowance:
                x[:], energy = trial, proposed


@numba.njit(fastmath=True, cache=True)
def with_numba(x: Vector, eps: Vector, moves: int, temperature: float, rng: np.random.Generator) -> None:
    sigma, trial = len(x) ** -0.5, np.empty_like(x)
    energy = (eps * x * x).sum() / 2
    for _ in range(moves):
        proposed = 0.0
        for i in range(len(x)):
            trial[i] = x[i] + sigma * rng.standard_normal()
            proposed += eps[i] * trial[i] ** 2 / 2
        if proposed < energy + temperature * rng.standard_exponential():
            energy = proposed
            for i in range(len(x)):
                x[i] = trial[i]


def main() -> None:
    advance = with_numpy if sys.argv[1] == "numpy" else with_numba
    size, moves, temperature = int(sys.argv[2]), int(sys.argv[3]), float(sys.argv[4])
    x, eps, rng = np.ones(size), np.arange(1, size + 1) / size, np.random.Generator(np.random.SFC64(1))
    advance(x, eps, 0, temperature, rng)  # compiling is not counted
    began = time.process_time()
    advance(x, eps, moves, temperature, rng)
    print(time.process_time() - began, eps @ (x * x) / 2 / size)


if __name__ == "__main__":
    main()
