"""The out-of-core fit of a large Parquet folder: its time, and its peak memory against the data's size.

python tests/benchmarks/scale.py [--rows 20000000] [--intervals]
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

COLUMNS, FILE_ROWS = 20, 250_000
BETA = np.linspace(-0.2, 0.2, COLUMNS)


def write_cohort(folder, rows, intervals):
    for index, start in enumerate(range(0, rows, FILE_ROWS)):
        rng, count = np.random.default_rng(index), min(FILE_ROWS, rows - start)
        x = rng.standard_normal((COLUMNS, count))
        failure, censoring = rng.exponential(np.exp(-BETA @ x)), rng.exponential(2, count)
        columns = {"time": np.minimum(failure, censoring), "event": failure <= censoring}
        if intervals:
            # The hazard is constant, so it is the same after any entry.
            entry = rng.exponential(size=count)
            columns |= {"entry": entry, "time": entry + columns["time"] + 1e-9, "id": (start + np.arange(count)) // 4}
        pq.write_table(pa.table(columns | {f"x{k}": x[k] for k in range(COLUMNS)}), folder / f"{index}.parquet")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=20_000_000)
    parser.add_argument("--intervals", action="store_true", help="with entry times, and clusters of four rows")
    rows, intervals = vars(parser.parse_args()).values()
    with tempfile.TemporaryDirectory() as folder:
        write_cohort(Path(folder), rows, intervals)
        command = [sys.executable, "-m", "coxcert", "fit", folder, "--time", "time", "--event", "event"]
        command += ["--entry", "entry", "--cluster", "id"] * intervals
        started = time.perf_counter()
        result = json.loads(
            subprocess.run([*command, "--out-of-core", "--json"], check=True, stdout=subprocess.PIPE).stdout
        )
        seconds = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    size = 8 * rows * COLUMNS
    errors = (np.array(list(result["coef"].values())) - BETA) / list(result["se"].values())
    print(
        f"{rows:,} rows, {size / 1e9:.1f} GB: {seconds:.0f} s, peak {peak / 1e9:.2f} GB = {peak / size:.2f} of the data"
    )
    print(
        f"certified distance {result['certificate']['distance']:.1e}; at most {abs(errors).max():.1f} SE from the truth"
    )


if __name__ == "__main__":
    main()
