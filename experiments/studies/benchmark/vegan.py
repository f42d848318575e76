"""Run `monoMDS` of R's vegan package, the usual tool for ordinal scaling in ecology."""

import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...data.dataset import Array

_SCRIPT = """
arguments <- commandArgs(trailingOnly = TRUE)
n <- as.integer(arguments[1])
d <- as.integer(arguments[2])
delta <- structure(readBin("delta", "double", n * (n - 1) / 2), Size = n, class = "dist")
start <- matrix(readBin("start", "double", n * d), n, byrow = TRUE)
suppressMessages(library(vegan))
seconds <- system.time(fit <- monoMDS(delta, y = start, k = d))[["elapsed"]]
writeBin(c(seconds, fit$stress, t(fit$points)), "result")
"""


class MonoMds(NamedTuple):
    seconds: float
    """Of the call alone, without starting R or passing the data."""
    stress1: float
    points: Array


def mono_mds(condensed: Array, start: Array) -> MonoMds:
    """One run with vegan's defaults, from (n, d) points."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        condensed.astype(float).tofile(folder / "delta")
        start.astype(float).tofile(folder / "start")
        (folder / "fit.R").write_text(_SCRIPT)
        command = ["Rscript", "fit.R", *map(str, start.shape)]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        if done.returncode:
            raise RuntimeError(f"Rscript failed: {' '.join(done.stderr.split())}")
        result = np.fromfile(folder / "result")
    return MonoMds(float(result[0]), float(result[1]), result[2:].reshape(start.shape))
