"""Whole commands as a user waits for them, from starting Python to the last file written."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow.csv
from scipy.spatial.distance import squareform

from jofc import JOFC, read_views

from ... import measuring
from ...data.dataset import Array
from .findings import Measurement, Row, Usage, race, speedup
from .questions import FEATURES, shuffled_tables
from .simulations import condensed_views

_EXAMPLE_OBJECTS = 60
"""As many as the project's example files have."""
_MOST_FIRST_RUNS = 2
_MAIN = "jofc.__main__"
"""A text that names one of our modules makes its code count in a result's digest."""
_COMMAND = f"""
import atexit, runpy
from {measuring.__name__} import peak_megabytes
atexit.register(lambda: print(peak_megabytes()))
runpy.run_module("{_MAIN}", run_name="__main__")
"""
"""`python -m jofc`, which ends by printing its peak of memory."""


class Spent(NamedTuple):
    seconds: float
    megabytes: float


def run_command(folder: Path, *words: str, **variables: str) -> Spent:
    environment = os.environ | variables
    run = partial(subprocess.run, cwd=folder, env=environment, capture_output=True, text=True)
    seconds, done = measuring.timed(run, [sys.executable, "-c", _COMMAND, *words])
    if done.returncode:
        raise RuntimeError(f"jofc {words[0]} ended with: {done.stderr.strip()[-300:]}")
    return Spent(seconds, float(done.stdout.split()[-1]))


def start_up(repeats: int) -> Measurement:
    """An empty cache of kernels stands for a new machine."""
    with tempfile.TemporaryDirectory() as name:
        folder, first, later = Path(name), [], []
        files = _write_views(folder, _EXAMPLE_OBJECTS)
        for turn in range(min(repeats, _MOST_FIRST_RUNS)):
            embed = partial(run_command, folder, "embed", *files, "--out")
            first.append(embed(f"first{turn}", NUMBA_CACHE_DIR=str(folder / f"cache{turn}")))
            later.append(embed(f"later{turn}", NUMBA_CACHE_DIR=str(folder / f"cache{turn}")))
        helps = [run_command(folder, "--help").seconds for _ in range(repeats)]
    work = "jofc embed on three small CSV matrices, with the audit and the report"
    yield Usage("embed_small", work, _EXAMPLE_OBJECTS, *np.median(later, axis=0).tolist())
    extra = [cold.seconds - warm.seconds for cold, warm in zip(first, later, strict=True)]
    measure = f"Extra time of the first jofc embed on a machine, n = {_EXAMPLE_OBJECTS}"
    yield Row("compile", measure, extra, "s", "It compiles the kernels, unless make has done so.")
    yield Row("help", "jofc --help", helps, "s")


def on_large_files(n: int, repeats: int) -> Measurement:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = _write_views(folder, n)
        JOFC().fit(condensed_views(min(n, 400), 3))  # The commands then find their kernels.
        work = "jofc embed on three CSV matrices, with the audit and the report"
        yield Usage("embed", work, n, *run_command(folder, "embed", *files, "--out", "fit"))

        tables, known, _ = shuffled_tables(n)
        columns = [f"feature{k}" for k in range(FEATURES)]
        for prefix, table in zip("ab", tables, strict=True):
            _write_table(folder / f"{prefix}.csv", table, _labels(prefix, n), columns)
        (folder / "known.csv").write_text("".join(f"a{j},b{k}\n" for j, k in known))
        words = ["match", "a.csv", "b.csv", "--known", "known.csv", "--metric", "euclidean"]
        work = "jofc match on two CSV tables of features, with the report"
        yield Usage("match_command", work, n, *run_command(folder, *words, "--out", "matched"))

        path = folder / files[0]
        in_pandas = partial(pd.read_csv, path, index_col=0)
        ours, theirs = race(lambda: read_views([path]).arrays[0], in_pandas, repeats)
        work = f"Reading a {n:,} x {n:,} CSV matrix"
        yield speedup("csv", work, "pandas.read_csv", ours.seconds, theirs.seconds)


def _write_views(folder: Path, n: int) -> list[str]:
    labels, files = _labels("object", n), ["first.csv", "second.csv", "third.csv"]
    for file, view in zip(files, condensed_views(n, len(files)), strict=True):
        _write_table(folder / file, squareform(view), labels, labels)
    return files


def _labels(prefix: str, n: int) -> list[str]:
    return [f"{prefix}{j}" for j in range(n)]


def _write_table(path: Path, values: Array, rows: list[str], columns: list[str]) -> None:
    """With PyArrow, since pandas would take longer to write the files than jofc to use them."""
    table = pyarrow.table([rows, *values.round(8).T], ["", *columns])
    pyarrow.csv.write_csv(table, path, pyarrow.csv.WriteOptions(quoting_style="none"))
