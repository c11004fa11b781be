"""The hierarchy of the binary system in SciPy, cooled from equilibrium at T = 1 to 0.02 at the rate 1e-10.

    cooling.py ENERGY...    compares with quench's energies, at 100 equal steps

It prints what hierarchy.py does. The problem is stiff, so explicit methods are left out.
"""

import math

import numpy as np
from hierarchy import Vector, compare
from scipy.integrate import odeint, solve_ivp
from scipy.special import erfcx

RUNS = [(method, 1e-11) for method in ["odeint", "LSODA", "BDF", "Radau"]] + [("odeint", 1e-7)]
EPS = np.array([0.1, 1])
SHARES = EPS / EPS.sum()
DELTA = 5
COST = DELTA**2 * EPS.mean() / 2
RATE = 1e-10
BATHS = np.linspace(1, 0.02, 101)


def slope(bath: float, temperatures: Vector) -> Vector:
    theta = abs(float(SHARES @ temperatures))
    alpha = math.sqrt(COST / (4 * theta))
    downhill, uphill = float(erfcx(alpha)), float(erfcx(alpha * (2 * theta / bath - 1)))
    drive = bath * (1 + downhill / uphill) / 2
    acceptance = math.exp(-alpha * alpha) * (downhill + uphill) / 2
    return (DELTA**2 * acceptance / drive / RATE * EPS) * (temperatures - drive)


def energies(method: str, tolerance: float) -> Vector:
    start, span = np.ones(2), (BATHS[0], BATHS[-1])
    if method == "odeint":
        states = odeint(slope, start, BATHS, tfirst=True, rtol=tolerance, atol=1e-20, h0=-RATE / 100, mxstep=10**6)
    else:
        states = solve_ivp(slope, span, start, method, BATHS, rtol=tolerance, atol=1e-20, first_step=RATE / 100).y.T
    return states[1:].mean(axis=1) / 2


if __name__ == "__main__":
    compare(energies, RUNS)
