import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

from jofc_experiments.data.files import Data, generate

EARLIER_KEYS = {"metric": "precomputed", "convert": "none", "symmetrize": False, "labels": "auto"}
EARLIER_KEYS |= dict.fromkeys(["path_cutoff", "path_fill", "decimal", "encoding"])


def stored(folder, name, **keys):
    generate(folder, Data(paths=str(folder / name), **EARLIER_KEYS | keys))
    return np.load(folder / "view0.npy")


def test_the_readers_options_and_r_names_reach_the_reader(tmp_path):
    (tmp_path / "wide.csv").write_text(",a,b,c\nx,1,2,3\ny,4,5,7\n")
    table = stored(tmp_path, "wide.csv", metric="manhattan", transpose=True)
    assert_array_equal(table, [[1, 4], [2, 5], [3, 7]])
    (tmp_path / "pairs.csv").write_text("from,to,u,v\na,b,1,4\na,c,2,5\nb,c,3,6\n")
    assert_array_equal(stored(tmp_path, "pairs.csv", value_column=4)[0], [0, 4, 5])


@pytest.mark.filterwarnings("ignore:.*unlisted")
def test_a_sparse_view_is_stored_with_its_gaps(tmp_path):
    sparse.save_npz(tmp_path / "few", sparse.csr_array(([2.0, 3.0], ([1, 2], [0, 1])), (3, 3)))
    assert_array_equal(stored(tmp_path, "few.npz"), [[0, 2, np.nan], [2, 0, 3], [np.nan, 3, 0]])


def test_a_sparse_table_of_features_keeps_its_zeros(tmp_path):
    counts = np.array([[0, 2.0], [3, 0], [1, 1]])
    sparse.save_npz(tmp_path / "counts", sparse.csr_array(counts))
    assert_array_equal(stored(tmp_path, "counts.npz", metric="euclidean"), counts)


def test_a_number_can_stand_for_a_missing_value(tmp_path):
    (tmp_path / "gaps.csv").write_text(",a,b,c\na,0,1,-9\nb,1,0,2\nc,-9,2,0\n")
    assert_array_equal(stored(tmp_path, "gaps.csv", missing=-9)[0], [0, 1, np.nan])


def test_the_options_for_rows_blanks_similarities_and_sortings_reach_the_reader(tmp_path):
    (tmp_path / "a.csv").write_text(",x,y\na,1,\nb,1,2\nc,2,2\nTotal,4,4\n")
    table = stored(tmp_path, "a.csv", metric="bray", skip_rows="c", keep="Total", blanks="zero")
    assert_array_equal(table, [[1, 0], [1, 2], [4, 4]])
    assert_array_equal(
        stored(tmp_path, "a.csv", convert="sorting", skip_rows="Total")[0], [0, 0, 1]
    )
    (tmp_path / "s.csv").write_text("a\nb,3\nc,2,5\n")
    assert_array_equal(
        stored(tmp_path, "s.csv", convert="similarity", similarity_max=9)[0], [0, 6, 7]
    )
