"""A sweep of 10,000 small replicas to Parquet under Dask distributed, with the chain in Numba and a task a point.

sweep.py FOLDER    prints the seconds from the cluster's being ready to the last file, and the mean final energy
"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from chain import with_numba
from dask.distributed import Client

SIZE, REPLICAS = 10, 100
TEMPERATURES = np.linspace(0.01, 1, 100)
TIMES = np.array([1, 2, 5, 10, 20, 50, 100, 200, 500, 1000])


def run_point(index: int, folder: Path) -> pd.DataFrame:
    eps, rng = np.arange(1, SIZE + 1) / SIZE, np.random.Generator(np.random.SFC64(index))
    squares = np.empty((REPLICAS, len(TIMES), SIZE))
    stages = np.diff(TIMES, prepend=0) * SIZE
    for replica in squares:
        x = np.ones(SIZE)
        for row, moves in zip(replica, stages, strict=True):
            with_numba(x, eps, moves, TEMPERATURES[index], rng)
            row[:] = x * x
    values = {name: (squares @ eps**k / (2 * SIZE)).ravel() for k, name in enumerate(["energy", "q2", "q3", "q4"], 1)}
    keys = {
        "temperature": TEMPERATURES[index],
        "replica": np.repeat(range(REPLICAS), len(TIMES)),
        "t": np.tile(TIMES, REPLICAS),
    }
    series = pd.DataFrame(keys | values)
    series.to_parquet(folder / f"series-{index}.parquet", compression="zstd")
    return series.groupby(["temperature", "t"])[list(values)].agg(["mean", "sem"])


def main() -> None:
    folder = Path(sys.argv[1])
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        client.run(run_point, 0, folder)  # imports and compiling count as start-up
        began = time.perf_counter()
        means = pd.concat(client.gather(client.map(run_point, range(len(TEMPERATURES)), folder=folder)))
        means.to_parquet(folder / "means.parquet", compression="zstd")
        print(time.perf_counter() - began, means["energy", "mean"].xs(TIMES[-1], level="t").mean())


if __name__ == "__main__":
    main()
