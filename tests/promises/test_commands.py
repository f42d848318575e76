"""A release's command lines still work, and write every column and key that they wrote."""

import json
import shlex
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from jofc.cli import main

FILES = "examples/genetic.csv examples/habitat.csv examples/diet.csv"
NEW_FILES = FILES.replace("/", "/new_")
READING = "--labels both --decimal . --encoding cp1252 --threads 1 --quiet"


pytestmark = pytest.mark.usefixtures("release")


def jofc(line):
    assert not main(shlex.split(line))


def keys(content, path=""):
    if isinstance(content, list):
        return {key for item in content for key in keys(item, path)}
    if isinstance(content, dict):
        return {k for name, item in content.items() for k in keys(item, f"{path}/{name}")} | {path}
    return {path}


def assert_holds_all_of(folder, stored):
    summary, old = (json.loads(Path(f, "summary.json").read_text()) for f in (folder, stored))
    assert keys(old) <= keys(summary)
    for name in ("embedding.csv", "objects.csv"):
        table, old = (pd.read_csv(Path(f, name)) for f in (folder, stored))
        assert list(table.columns[: old.shape[1]]) == list(old.columns)
        assert sorted(table["object"]) == sorted(old["object"])


def test_embed_writes_what_it_wrote():
    jofc(f"embed {FILES} --out again")
    assert_holds_all_of("again", "fit")
    assert {"model.npz", "report.html"} <= {path.name for path in Path("again").iterdir()}
    now, then = (json.loads(Path(f, "summary.json").read_text()) for f in ("again", "fit"))
    assert now["stress"] <= 1.002 * then["stress"]


def test_its_model_places_objects_where_it_did():
    jofc(f"transform fit/model.npz {NEW_FILES} --out again {READING}")
    assert_holds_all_of("again", "placed")
    now, then = (pd.read_csv(Path(f, "embedding.csv"))[["x1", "x2"]] for f in ("again", "placed"))
    assert_allclose(now, then, atol=1e-5)
    jofc("transform fit/model.npz examples/new_genetic.csv - - --out one")


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (f"{FILES} --dim 3 --w 2 --normalize --seed 4", {"n_components": 3, "w": 2, "seed": 4}),
        (f"--normalize {FILES} {READING}", {"normalize": True, "n_views": 3}),
        (f"{FILES} --landmarks 12 --starts 2 --dtype float32", {"n_landmarks": 12}),
        (f"{FILES} --w auto --max-iter 2 --tol 0", {"n_iter": 2}),
        *((f"{FILES} --method {m}", {"method": m}) for m in ("indscal", "idioscal", "identity")),
        ("table.npy table.npy --metric euclidean,cityblock", {"n_objects": 9}),
        ("alike.npy alike.npy --convert similarity,correlation --symmetrize", {"n_views": 2}),
        ("ring.npy --convert adjacency --path-cutoff 2 --path-fill 3", {"n_objects": 9}),
        ("stack.npy:2 stack.npy:1 --convert adjacency", {"n_views": 2}),
    ],
)
def test_every_flag(flags, expected):
    table, ring = np.random.default_rng(0).normal(size=(9, 4)), np.roll(np.eye(9), 1, axis=0)
    ring += ring.T
    arrays = {"table": table, "alike": np.corrcoef(table), "ring": ring, "stack": [ring] * 3}
    for name, array in arrays.items():
        np.save(name, array)
    jofc(f"embed {flags} --out again")
    assert json.loads(Path("again/summary.json").read_text()).items() >= expected.items()


@pytest.mark.since("1e97d20")
def test_match_writes_what_it_wrote():
    surveys = "examples/genetic.csv examples/survey.csv --known examples/known.csv"
    jofc(f"match {surveys} --metadata examples/sites.csv --seed 1 --out again")
    now, then = (json.loads(Path(f, "summary.json").read_text()) for f in ("again", "matched"))
    assert keys(then) <= keys(now)
    now, then = (pd.read_csv(Path(f, "pairs.csv"), index_col="a") for f in ("again", "matched"))
    assert list(now.columns[: then.shape[1]]) == list(then.columns)
    sure = then.index[then["confidence"] > 0.99]
    assert len(sure) > 10
    assert now.loc[sure, "b"].tolist() == then.loc[sure, "b"].tolist()


@pytest.mark.since("1e97d20")
@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (f"{FILES} --normalize rank --fdr 0.01", {"normalize": "rank"}),
        (f"{FILES} --no-audit --metadata examples/sites.csv", {"n_objects": 60}),
        ("table.npy table.npy --metric bray --transpose yes,yes", {"n_objects": 9}),
        ("pairs.csv --value-column far --convert paths", {"n_objects": 4}),
        ("pairs.csv --value-column 4 --convert clip", {"n_objects": 4}),
    ],
)
def test_every_later_flag(flags, expected):
    np.save("table", np.random.default_rng(0).uniform(size=(4, 9)))
    rows = [f"{a},{b},1,{far}" for far, (a, b) in enumerate(combinations("pqrs", 2), start=5)]
    Path("pairs.csv").write_text("\n".join(["a,b,near,far", *rows]))
    jofc(f"embed {flags} --out again")
    assert json.loads(Path("again/summary.json").read_text()).items() >= expected.items()
