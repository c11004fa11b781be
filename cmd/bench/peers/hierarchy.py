"""The hierarchy of 100 modes at T = 0 in SciPy, at each decade of t from 0.1 to 1e30.

    hierarchy.py ENERGY...    compares with quench's energies

It prints their largest relative error, and then for each method its name, CPU seconds and error. A method runs at
the loosest tolerance that keeps its error within a target.
"""

import math
import sys
import time
import warnings
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import odeint, solve_ivp
from scipy.special import erfcx

Vector = NDArray[np.float64]

# 1e-12 is as near to quench's error as all of them come. The fastest also runs at a modest accuracy.
RUNS = [(method, 1e-12) for method in ["odeint", "LSODA", "RK45", "DOP853", "Radau"]] + [("odeint", 1e-7)]
EPS = np.linspace(0.01, 1, 100)
SHARES = EPS / EPS.sum()
DELTA = 5
COST = DELTA**2 * EPS.mean() / 2
LOG_TIMES = np.log1p(np.append(0, np.logspace(-1, 30, 32)))


def slope(log_time: float, temperatures: Vector) -> Vector:
    alpha2 = COST / (4 * abs(float(SHARES @ temperatures)))
    b = 2 * math.sqrt(alpha2 / math.pi) / COST
    drive = float(erfcx(math.sqrt(alpha2))) / (2 * b)
    return (DELTA**2 * b * math.exp(log_time - alpha2) * EPS) * (drive - temperatures)


def energies(method: str, tolerance: float) -> Vector:
    if method == "odeint":
        states = odeint(slope, EPS, LOG_TIMES, tfirst=True, rtol=tolerance, atol=1e-20, mxstep=10**6)
    else:
        states = solve_ivp(slope, (0, LOG_TIMES[-1]), EPS, method, LOG_TIMES, rtol=tolerance, atol=1e-20).y.T
    return states[1:].mean(axis=1) / 2


def compare(energies: Callable[[str, float], Vector], runs: list[tuple[str, float]]) -> None:
    warnings.simplefilter("ignore")
    exact = energies("Radau", 3e-14)

    def error(values: Vector) -> float:
        return float(np.abs(values / exact - 1).max())

    print(error(np.array(sys.argv[1:], dtype=float)))
    for method, target in runs:
        tolerance = next(t for t in np.logspace(-5, -14, 28) if error(energies(method, t)) <= target)
        seconds = []
        for _ in range(7):
            began = time.process_time()
            values = energies(method, tolerance)
            seconds.append(time.process_time() - began)
        print(method, min(seconds), error(values))


if __name__ == "__main__":
    compare(energies, RUNS)
