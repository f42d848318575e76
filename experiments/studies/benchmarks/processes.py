"""What needs a fresh process to measure: memory, compiling and start-up. And reading a file."""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import psutil
from scipy.spatial.distance import squareform

from jofc import JOFC, read_views

from ...measuring import in_turns, peak_megabytes
from .rows import row, simulated_views, speedup

_FIRST_FIT = """
import time, numpy, scipy.spatial.distance as s
from jofc import JOFC
views = [s.pdist(numpy.random.default_rng(seed).normal(size=(400, 3))) for seed in (0, 1)]
began = time.perf_counter()
JOFC().fit(views)
print(time.perf_counter() - began)
"""


def memory(out: Path, n: int) -> dict[str, Any]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        extra, copy = pool.submit(_extra_megabytes, n).result()
    measure = f"Peak memory beyond the input, n = {n:,}, m = 3, condensed float32"
    return {"rows": [row("memory", measure, [extra / copy], "packed copies", f"{extra:,.0f} MB")]}


def _extra_megabytes(n: int) -> tuple[float, float]:
    model = JOFC(dtype="float32").fit(simulated_views(100, 3, "float32"))
    views = simulated_views(n, 3, "float32")
    before = psutil.Process().memory_info().rss / 1e6
    model.fit(views)
    return peak_megabytes() - before, sum(view.nbytes for view in views) / 1e6


def start_up(out: Path, repeats: int) -> dict[str, Any]:
    python = partial(subprocess.run, capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as empty:
        environment = {**os.environ, "NUMBA_CACHE_DIR": empty}
        fits = [
            python([sys.executable, "-c", _FIRST_FIT], env=environment) for _ in range(1 + repeats)
        ]
    first, *later = (float(fit.stdout) for fit in fits)
    seconds, _ = in_turns(
        {"help": partial(python, [sys.executable, "-m", "jofc", "--help"])}, repeats
    )
    return {
        "rows": [
            row("compile", "The first fit on a machine, which compiles", [first], "s"),
            row("cached", "The first fit of a later process", later, "s"),
            row("help", "jofc --help", seconds["help"], "s"),
        ]
    }


def reading(out: Path, n: int, repeats: int) -> dict[str, Any]:
    labels = [f"object{j}" for j in range(n)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "view.csv")
        pd.DataFrame(squareform(simulated_views(n, 1)[0]), labels, labels).round(8).to_csv(path)
        calls = {
            "ours": partial(read_views, [path]),
            "pandas": partial(pd.read_csv, path, index_col=0),
        }
        seconds, _ = in_turns(calls, repeats)
    measure = f"Reading a {n:,} x {n:,} CSV, against pandas.read_csv"
    return {"rows": [speedup("csv", measure, seconds["ours"], seconds["pandas"])]}
