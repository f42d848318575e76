"""Files as the programs of several fields write them, each with the matrix that it means."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from jofc import read_views
from jofc.views.sources import make_sources

CASES = Path(__file__).parent / "cases"
SIMILARITY, EUCLIDEAN = {"convert": "similarity"}, {"metric": "euclidean"}
OPTIONS = {
    "ani-percent-matrix": SIMILARITY,
    "anndata-obsm": EUCLIDEAN,
    "fastani": {**SIMILARITY, "symmetrize": True},
    "features-in-columns": {**EUCLIDEAN, "transpose": True},
    "features-nan-cells": EUCLIDEAN,
    "r-features-numeric-id-csv": EUCLIDEAN,
    "r-features-numeric-id-rds": EUCLIDEAN,
    "skani": SIMILARITY,
    "sourmash-csv": SIMILARITY,
    "sourmash-npy": SIMILARITY,
}
CHOICES = {"anndata-obsm": ":obsm/X_pca", "anndata-obsp": ":obsp/distances"}
UNLISTED = r"unlisted pair\(s\) count as missing"
WARNINGS = {
    "anndata-obsp": UNLISTED,
    "excel-cp1252": "read as cp1252 .* 'Prés-Salés'",
    "fastani": UNLISTED,
    "features-nan-cells": "row 'alder_carr', column 'nitrogen': the first of 3 missing",
    "scipy-sparse": UNLISTED,
    "skani": UNLISTED,
    "weighted-edge-list": f"{UNLISTED}.*--convert paths",
    "weighted-edge-list-gephi": UNLISTED,
}

pytestmark = pytest.mark.filterwarnings("error")


def given(case):
    return min((CASES / case).glob("input.*"), key=lambda path: len(path.name))


def assert_means(views, case, expected="expected.csv", view=0):
    frame = pd.read_csv(CASES / case / expected, dtype={0: str})
    frame = frame.set_index(frame.columns[0])  # pandas 2 turns an index_col of digits into numbers.
    labels = views.labels or [str(j) for j in range(len(frame))]
    assert sorted(labels) == sorted(frame.columns)
    matrix = make_sources(views)[view].square()
    assert_allclose(matrix, frame.loc[labels, labels], rtol=0, atol=1e-6)


@pytest.mark.parametrize("case", sorted(path.name for path in CASES.iterdir() if path.is_dir()))
def test_the_file_gives_the_matrix_that_it_means(case):
    argument, options = f"{given(case)}{CHOICES.get(case, '')}", OPTIONS.get(case, {})
    if case in WARNINGS:
        with pytest.warns(UserWarning, match=WARNINGS[case]):
            views = read_views(argument, **options)
    else:
        views = read_views(argument, **options)
    assert_means(views, case)
    assert len(views.readings) == len(views) and views.readings[0].startswith(argument)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("ani-percent-matrix", "diagonal is 100, not 0, so .* similarities.*--convert similarity"),
        ("sourmash-csv", "diagonal is 1, not 0, so .* similarities.*--convert similarity"),
        ("sourmash-npy", "diagonal is 1, not 0, so .* similarities.*--convert similarity"),
        ("fastani", "similarities.*100 for a genome with itself.*--convert similarity.*--symmetr"),
        ("skani", "holds similarities.*'ANI'; use --convert similarity$"),
        ("anndata-obsm", "choose one of 'X', 'obsm/X_pca', 'obsm/X_umap'"),
        ("anndata-obsp", "choose one of 'X', 'obsp/connectivities', 'obsp/distances'"),
        ("features-in-columns", "--metric"),
    ],
)
def test_without_its_option_the_file_is_refused_and_the_option_named(case, message):
    with pytest.raises(ValueError, match=message):
        read_views(given(case))


def test_the_structs_of_rsatoolbox_are_views_with_their_names():
    views = read_views(path := given("rsatoolbox-struct"))
    assert len(views) == 3 and views.names[0] == "V1 | Subject1"
    for view in (1, 2):
        assert_means(views, "rsatoolbox-struct", f"expected-{view + 1}.csv", view)
    for choice in (views.names[1], "RDMs/2/RDM"):
        assert np.array_equal(read_views(f"{path}:{choice}").arrays, [views[1]])


def test_an_edge_list_gives_shortest_paths_on_request():
    views = read_views(given("weighted-edge-list"), convert="paths")
    assert_means(views, "weighted-edge-list", "expected-paths.csv")


def test_a_table_whose_columns_are_the_other_views_objects_is_refused_with_the_option():
    paths = [CASES / "features-in-columns" / "expected.csv", given("features-in-columns")]
    metrics = ["precomputed", "euclidean"]
    with pytest.raises(ValueError, match=r"input\.tsv: its features .* match.*--transpose no,yes"):
        read_views(paths, metric=metrics)
    views = read_views(paths, metric=metrics, transpose=[False, True])
    assert_means(views, "features-in-columns", view=1)


@pytest.mark.parametrize(
    ("case", "reading"),
    [
        (
            "mash-dist",
            "text split by tabs, Mash output, a list of pairs with its values in column 3; "
            "6 labelled objects; dissimilarities",
        ),
        (
            "plink-mdist-triangle",
            "PLINK, a lower triangle without its diagonal, labelled by input.mdist.id; "
            "7 labelled objects; dissimilarities",
        ),
        (
            "ani-percent-matrix",
            "text split by tabs, a table; 6 labelled objects; similarities s, converted to 100 - s",
        ),
    ],
)
def test_one_line_says_what_the_file_was_taken_for(case, reading):
    views = read_views(given(case), **OPTIONS.get(case, {}))
    assert views.readings == [f"{given(case)}: {reading}"]
