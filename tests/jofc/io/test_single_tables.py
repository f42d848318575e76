import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from jofc.io import read_cells, read_views
from jofc.io.reading import read_separately
from tests.jofc.io.samples import write

CELLS = [["sample", "site, exact", "n"], ["007", "Old Mill", "3"], ["é", "", "4"]]
FRAME = pd.DataFrame({"sample": ["007", "é"], "site, exact": ["Old Mill", None], "n": [3, 4]})
FEATURES = [[1.5, 2], [3, 4], [5, 7]]


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("a.csv", lambda path: FRAME.to_csv(path, index=False, encoding="utf-16")),
        ("a.csv", lambda path: write(path, "Samples\n# a, b\n" + FRAME.to_csv(sep=";", index=0))),
        ("a.tsv.gz", lambda path: FRAME.to_csv(path, sep="\t", index=False)),
        ("a.xlsx", lambda path: FRAME.to_excel(path, index=False, startrow=2, startcol=1)),
        ("a.parquet", lambda path: FRAME.set_index("sample").to_parquet(path)),
    ],
)
def test_cells_of_text(tmp_path, name, save):
    save(tmp_path / name)
    assert read_cells(tmp_path / name) == CELLS


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        (
            "#SampleID\tsite\n#q2:types\tcategorical\na\tx y\n",
            [["#SampleID", "site"], ["a", "x y"]],
        ),
        ('"k" "l"\n"a" "x" "y"\n', [["", "k", "l"], ["a", "x", "y"]]),
        ('"x"\n"a" "u v"\n"b" NA\n', [["", "x"], ["a", "u v"], ["b", "NA"]]),
        ("a b\nc d\n", [["a", "b"], ["c", "d"]]),
    ],
)
def test_the_headers_of_qiime_and_r(tmp_path, text, cells):
    assert read_cells(write(tmp_path / "samples.txt", text)) == cells


def test_an_array_has_no_cells_of_text(tmp_path):
    np.save(tmp_path / "a.npy", np.eye(2))
    with pytest.raises(ValueError, match="holds no table of text"):
        read_cells(tmp_path / "a.npy")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        ",site,x,y\n1,007,1.5,2\n4,b,3,4\n5,c,5,7\n",
        "site x y\n1 007 1.5 2\n2 b 3 4\n3 c 5 7\n",
        "Unnamed: 0,site,x,y\n0,007,1.5,2\n1,b,3,4\n2,c,5,7\n",
        "site,x,y\n007,1.5,2\nb,3,4\nc,5,7\nSource: our survey, spring\n",
    ],
)
def test_a_row_counter_or_a_note_is_no_part_of_the_features(tmp_path, text):
    views = read_views(write(tmp_path / "table.txt", text), metric="euclidean")
    assert views.labels == ["007", "b", "c"]
    assert_array_equal(views[0], FEATURES)


@pytest.mark.parametrize(
    ("text", "fate", "labels"),
    [
        ("x,y,plot_id\n1.5,2,40\n3,4,9\n5,7,12\n", "taken for the labels", ["40", "9", "12"]),
        ("name,ID,x,y\na,40,1.5,2\nb,9,3,4\nc,12,5,7\n", "left out", ["a", "b", "c"]),
    ],
)
def test_a_later_column_of_ids_is_no_feature(tmp_path, text, fate, labels):
    with pytest.warns(UserWarning, match=fate):
        views = read_views(write(tmp_path / "table.csv", text), metric="euclidean")
    assert views.labels == labels
    assert_array_equal(views[0], FEATURES)


def test_numbered_objects_in_columns_are_asked_about(tmp_path):
    path = write(tmp_path / "genes.csv", "gene,40,9,12\nx,1.5,3,5\ny,2,4,7\n")
    with pytest.raises(ValueError, match="first row may hold labels or data"):
        read_views(path, metric="euclidean", transpose=True)
    views = read_views(path, metric="euclidean", transpose=True, labels="both")
    assert views.labels == ["40", "9", "12"]
    assert_array_equal(views[0], FEATURES)


def test_views_that_are_read_separately_need_share_nothing(tmp_path):
    paths = [
        write(tmp_path / "a.csv", "a,b,1\na,c,2\nb,c,3"),
        write(tmp_path / "b.csv", "0,4\n4,0"),
    ]
    first, second = read_separately(paths)
    assert (first.name, first.table.rows, second.table.rows) == ("a", ["a", "b", "c"], None)
    assert_array_equal(second.table.values, [[0, 4], [4, 0]])
