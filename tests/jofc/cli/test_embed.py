import json
import os
import runpy
import subprocess
import sys
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

from jofc import __version__, load
from jofc.cli import outputs

VIEWS = ["genetic", "habitat", "diet"]
EMBED = "embed genetic.csv habitat.csv diet.csv --out fit"


def summary():
    return json.loads(Path("fit/summary.json").read_text())


def contents(folder):
    return {path: path.is_dir() or path.read_bytes() for path in Path(folder).rglob("*")}


def test_the_example_finds_the_moved_sites_and_their_view(jofc):
    result = jofc(EMBED)
    assert (result.status, result.err) == (0, "")
    assert "'site07', 'site19'" in result.out and "'diet' departs most" in result.out
    top = pd.read_csv("fit/objects.csv").head(2)
    assert (list(top.object), set(top.departing_view)) == (["site07", "site19"], {"diet"})
    assert sorted(path.name for path in Path("fit").iterdir()) == sorted(outputs.FIT_FILES)


def test_the_written_stress_is_the_papers_formula_on_the_written_points(jofc):
    jofc(f"{EMBED} --w 3 --dim 3")
    table = pd.read_csv("fit/embedding.csv", float_precision="round_trip")
    assert list(table) == ["object", "view", "x1", "x2", "x3"]
    points = [table[table.view == view].iloc[:, 2:].to_numpy() for view in VIEWS]
    given = [squareform(pd.read_csv(f"{view}.csv", index_col=0)) for view in VIEWS]
    fidelity = sum(((pdist(x) - delta) ** 2).sum() for x, delta in zip(points, given, strict=True))
    apart = sum(((x - y) ** 2).sum() for x, y in combinations(points, 2))
    assert summary()["stress"] == pytest.approx(fidelity + 3 * apart)
    np.testing.assert_array_equal(load("fit/model.npz").embedding_, points)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--method indscal", {"method": "indscal"}),
        ("--landmarks 12 --seed 4", {"n_landmarks": 12, "seed": 4}),
        ("--normalize --dim 1 --dtype float32", {"normalize": True, "n_components": 1}),
        ("--max-iter 2 --tol 0 --starts 2 --threads 1", {"n_iter": 2, "converged": False}),
    ],
)
def test_flags_reach_the_fit(jofc, flags, expected):
    assert jofc(f"{EMBED} {flags} --quiet").out == ""
    assert {key: summary()[key] for key in expected} == expected


def test_what_was_missing_is_said_and_kept(jofc):
    pd.read_csv("diet.csv", index_col=0).iloc[1:, 1:].to_csv("diet.csv")
    result = jofc(EMBED)
    (warning,) = summary()["warnings"]
    assert "23 of 276 pairs" in warning and "'site01'" in warning
    assert result.err == f"jofc: warning: {warning}\n"
    lacking = pd.read_csv("fit/objects.csv", index_col=0).loc["site01"]
    assert lacking.n_views == 2 and pd.isna(lacking.departing_view)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("embed genetic.csv absent.csv --out fit", "absent.csv: no such file"),
        ("embed genetic.csv new_diet.csv --out fit", "new_diet.csv has 3 rows and 24 columns"),
        ("embed . --out fit", "is a folder"),
        ("embed fit/objects.csv --out fit", "is an input and would be overwritten"),
        ("embed genetic.csv --out diet.csv/fit", "diet.csv is a file"),
        (f"{EMBED} --dim 30", "--dim is 30"),
        (f"{EMBED} --dim 0", "not a whole number"),
        (f"{EMBED} --w strong", "neither a number nor auto"),
        (f"{EMBED} --w -1", "w must be"),
        (f"{EMBED} --metric nearness", "nearness"),
        (f"{EMBED} --method indscal --w 1", "takes no --w"),
    ],
)
def test_an_error_is_one_line_and_leaves_the_earlier_result(jofc, line, message):
    jofc(EMBED)
    before = contents(".")
    result = jofc(line)
    assert result.status and message in result.err and result.err.count("\n") == 1
    assert contents(".") == before


@pytest.mark.parametrize("failing_move", [3, 8])
def test_a_failure_while_replacing_restores_the_earlier_result(jofc, monkeypatch, failing_move):
    jofc(EMBED)
    Path("fit/notes.txt").write_text("mine")
    before, moves, replace = contents("."), [], Path.replace

    def fail_once(source, target):
        moves.append(source)
        if len(moves) == failing_move:
            raise PermissionError(13, "Permission denied", str(target))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", fail_once)
    assert "Permission denied" in jofc(f"{EMBED} --w 1").err
    assert contents(".") == before
    assert jofc(f"{EMBED} --w 1").status == 0
    assert summary()["w"] == 1 and Path("fit/notes.txt").read_text() == "mine"


def test_help_has_examples_and_imports_no_numpy(jofc):
    command = [sys.executable, "-X", "importtime", "-m", "jofc", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "jofc embed a.csv" in done.stdout and "numpy" not in done.stderr
    assert jofc("--version").out == f"jofc {__version__}\n"


@pytest.mark.parametrize("line", ["run -m -n study=comparison", "run --help", "ui -h"])
def test_the_workflow_gets_its_arguments_unread(jofc, monkeypatch, line):
    monkeypatch.setattr(os, "execv", lambda *call: sys.exit(call))
    handed = [sys.executable, "-Pm", "jofc_experiments", *line.split()]
    assert jofc(line).status == (sys.executable, handed)


def test_the_shipped_examples_are_what_their_script_writes(jofc):
    Path("again").mkdir()
    runpy.run_path("simulate.py")["write_examples"](Path("again"))
    again = {path.name: data for path, data in contents("again").items()}
    assert again == {path.name: path.read_bytes() for path in Path().glob("*.csv")}
