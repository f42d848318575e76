import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from jofc import INDSCAL, JOFC

EMBED = "embed genetic.csv habitat.csv diet.csv --no-audit --out fit"
TRANSFORM = "transform fit/model.npz new_genetic.csv new_habitat.csv new_diet.csv --out placed"
LABELS = [f"o{j}" for j in range(14)]
POINTS = np.random.default_rng(0).normal(size=(14, 2))
DISTANCES = pd.DataFrame(cdist(POINTS, POINTS), LABELS, LABELS)


def placed():
    return pd.read_csv("placed/embedding.csv", index_col=["view", "object"])


def expected(distances):
    """The last two objects, placed through the Python interface from plain arrays."""
    matrix = np.asarray(distances)
    return JOFC().fit([matrix[:12, :12]]).transform([matrix[12:, :12]])[0]


def test_the_example_finds_the_moved_site_whatever_the_order_of_labels(jofc):
    jofc(EMBED)
    printed = jofc(TRANSFORM).out
    assert "No object was tested" in printed and "site" not in printed
    first, top = placed(), pd.read_csv("placed/objects.csv").iloc[0]
    assert (top.object, top.departing_view) == ("site62", "diet") and pd.isna(top.flagged)
    pd.read_csv("new_diet.csv", index_col=0).iloc[::-1, ::-1].to_csv("new_diet.csv")
    jofc(TRANSFORM)
    assert placed().equals(first)


@pytest.mark.parametrize(
    ("flags", "model"),
    [
        ("--ordinal", JOFC(ordinal=True)),
        ("--method indscal", INDSCAL()),
        ("--placing regression", JOFC(placing="regression")),
    ],
)
def test_every_kind_of_fit_places_objects_as_it_does_in_python(jofc, flags, model):
    jofc(f"{EMBED} {flags}")
    jofc(TRANSFORM)
    old, new = (
        [pd.read_csv(f"{age}{view}.csv", index_col=0) for view in ("genetic", "habitat", "diet")]
        for age in ("", "new_")
    )
    assert_allclose(placed(), model.fit(old).transform(new).reshape(-1, 2), atol=1e-4)


def test_a_robust_fit_lists_the_old_and_the_new_points_that_it_released(jofc):
    fitted, new = jofc(f"{EMBED} --robust").out, jofc(TRANSFORM).out
    for folder, printed, moved in (
        ("fit", fitted, {"site07", "site19", "site42"}),
        ("placed", new, {"site62"}),
    ):
        released = pd.read_csv(f"{folder}/objects.csv", index_col=0).released.dropna()
        assert released.to_dict() == dict.fromkeys(moved, "diet")
        listed = json.loads(Path(folder, "summary.json").read_text())["released"]
        assert listed == [{"object": label, "views": ["diet"]} for label in released.index]
        assert all(f"{label!r} in 'diet'" in printed for label in moved)
        assert "Being released is no test" in printed and "use --w" not in printed


def test_a_view_is_left_out_with_a_dash_or_chosen_by_name(jofc):
    jofc(EMBED)
    result = jofc("transform fit/model.npz - - new_diet.csv --out placed")
    assert "view genetic did not observe 'site61'" in result.err
    first = placed()
    Path("new_diet.csv").replace("diet.csv")
    jofc("transform fit/model.npz diet.csv --out placed")
    assert placed().equals(first)
    views = json.loads(Path("placed/summary.json").read_text())["views"]
    assert [view["source"] for view in views] == [None, None, "diet.csv"]


@pytest.mark.parametrize("form", ["rows", "whole matrix", "pairs"])
def test_new_similarities_are_converted_as_the_fitted_ones_were(jofc, form):
    similarities = 9 - DISTANCES
    similarities.iloc[:12, :12].to_csv("old.csv")
    rows = similarities.iloc[12:, :12]
    {"rows": rows, "whole matrix": similarities, "pairs": rows.stack()}[form].to_csv(
        "new.csv", header=form != "pairs"
    )
    jofc("embed old.csv --convert similarity --out fit")
    assert jofc("transform fit/model.npz new.csv --out placed").err == ""
    assert_allclose(placed(), expected(DISTANCES), atol=1e-6)


def test_new_features_are_matched_by_column_name(jofc):
    features = pd.DataFrame(POINTS, LABELS, ["x", "y"])
    features[:12].to_csv("old.csv")
    features[12:][["y", "x"]].to_excel("new.xlsx")
    jofc("embed old.csv --metric euclidean --out fit")
    jofc("transform fit/model.npz new.xlsx --out placed")
    assert_allclose(placed(), expected(DISTANCES), atol=1e-6)


def test_new_nodes_need_the_whole_graph(jofc):
    graph = (DISTANCES < 1.7).astype(int)
    graph.iloc[:12, :12].to_csv("old.csv")
    graph.iloc[12:, :12].to_csv("rows.csv")
    graph.to_csv("whole.csv")
    jofc("embed old.csv --convert adjacency --out fit")
    assert "paths need all of it" in jofc("transform fit/model.npz rows.csv --out placed").err
    jofc("transform fit/model.npz whole.csv --out placed")
    paths = shortest_path(graph.to_numpy(float).copy())
    paths[:12, :12] = shortest_path(graph.to_numpy(float)[:12, :12].copy())
    assert_allclose(placed(), expected(paths), atol=1e-6)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("transform fit/model.npz new_diet.csv --out placed", "has 3 views"),
        ("transform fit/model.npz - - - --out placed", "no file was given"),
        ("transform diet.csv new_diet.csv --out placed", "diet.csv: not a jofc model"),
        ("transform absent.npz new_diet.csv --out placed", "absent.npz: No such file"),
        (TRANSFORM.replace("placed", "fit"), "holds a fit"),
    ],
)
def test_an_error_is_one_line_and_writes_nothing(jofc, line, message):
    jofc(EMBED)
    result = jofc(line)
    assert result.status == 1 and message in result.err and result.err.count("\n") == 1
    assert not Path("placed").exists()
