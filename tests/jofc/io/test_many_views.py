"""A sorting gives a view for each assessor, and many views give few and short messages."""

import numpy as np
import pandas as pd
import pytest
from numpy import nan
from numpy.testing import assert_array_equal
from scipy.io import savemat

from jofc import read_views
from tests.jofc.io.samples import write
from tests.jofc.io.test_advice import follow, read

PILES = pd.DataFrame(
    np.random.default_rng(0).integers(1, 4, (6, 8)), list("abcdef"), [f"J{j}" for j in range(8)]
)
APART = [[[float(one != other) for other in piles] for one in piles] for piles in PILES.T.values]
SORTINGS = {
    "numbers": PILES,
    "a heading over the labels": PILES.rename_axis("beer"),
    "numbered rows": PILES.reset_index(drop=True),
    "words": PILES.replace({1: "sweet", 2: "sour", 3: "bitter"}),
    "square": PILES.iloc[:, :6],
}


@pytest.mark.parametrize("name", SORTINGS)
def test_the_advice_for_piles_gives_a_view_for_each_assessor(tmp_path, name):
    SORTINGS[name].to_csv(path := tmp_path / "piles.csv")
    assert_array_equal(follow([path], "", "piles"), APART[: SORTINGS[name].shape[1]])


@pytest.mark.filterwarnings("error")
def test_a_sorting_with_numbers_for_labels_on_its_side_or_beside_another_view(tmp_path):
    coded = PILES.set_axis(range(301, 307)).set_axis(range(1, 9), axis=1).rename_axis("code")
    coded.to_csv(tmp_path / "coded.csv")
    views = read_views(tmp_path / "coded.csv", convert="sorting")
    assert views.names[0] == "1" and views.labels[0] == "301"
    assert_array_equal(views.arrays, APART)
    PILES.T.to_parquet(tmp_path / "piles.parquet")
    write(tmp_path / "taste.csv", "name,x\nb,1.5\na,2")
    views = read_views(
        [tmp_path / "piles.parquet", tmp_path / "taste.csv"],
        convert=["sorting", "none"],
        metric=["precomputed", "euclidean"],
        transpose=[True, False],
    )
    assert views.names[-2:] == ["piles/J7", "taste"]
    assert_array_equal(views.arrays[:8], APART)


def test_an_unsorted_object_has_missing_pairs_and_a_measurement_is_no_pile(tmp_path):
    path = write(tmp_path / "piles.csv", "beer,Ann,Bo\na,1,x\nb,,x\nc,1,y")
    assert_array_equal(read_views(path, convert="sorting")[0][0], [0, nan, 0])
    write(path, "beer,Ann,Bo\na,1,2.5\nb,2,1\nc,1,1")
    with pytest.raises(ValueError, match=r"row 'a', column 'Bo': 2\.5 names no pile"):
        read_views(path, convert="sorting")


def test_a_column_of_remarks_is_no_assessor(tmp_path):
    PILES.assign(remark="checked").to_csv(path := tmp_path / "piles.csv")
    assert_array_equal(follow([path], "--convert sorting", "no assessor"), APART)


def test_the_matrices_of_a_sorting_are_not_taken_for_graphs(tmp_path):
    np.save(tmp_path / "stack.npy", APART)
    assert not read([tmp_path / "stack.npy"], "")[1]


@pytest.mark.parametrize("n_others", [0, 1])
def test_many_like_warnings_become_one_whose_flag_changes_all_of_their_views(tmp_path, n_others):
    path, other = [[0, 1, 0], [1, 0, 1], [0, 1, 0]], [[0, 5, 6], [5, 0, 7], [6, 7, 0]]
    np.save(tmp_path / "stack.npy", [other] * n_others + [path] * 21)
    said = read([tmp_path / "stack.npy"], "")[1]
    assert len(said.splitlines()) == 1 and "20 more views" in said
    assert said.count("adjacency") == (21 if n_others else 1)
    first_rows = [view[0].tolist() for view in follow([tmp_path / "stack.npy"], "", "is a graph")]
    assert first_rows == [other[0]] * n_others + [[0, 1, 2]] * 21


def test_a_file_of_many_variables_lists_them_with_its_matrices_first(tmp_path):
    trials = {f"x{number}": np.ones((5, 3)) for number in range(40)}
    savemat(path := tmp_path / "all.mat", {"trials": trials, "D": 1 - np.eye(4)})
    views, said = read([path], "")
    assert views is None and "'D' (4 x 4), 'trials' (40 tables)" in said
    assert "precomputed" not in said
    assert read_views(f"{path}:D")[0].shape == (4, 4)
