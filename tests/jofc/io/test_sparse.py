import tracemalloc

import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_array_equal
from scipy import sparse

from jofc.io import matrices, read_table, read_views
from jofc.io.new_objects import read_new_objects
from jofc.views.sources import make_sources
from tests.jofc.io.samples import write

pytestmark = pytest.mark.filterwarnings("ignore:.*unlisted pair")


@pytest.fixture(params=[False, True], ids=["dense", "sparse"])
def read(request, tmp_path, monkeypatch):
    """Every rule must hold whether or not the matrix is large enough to stay sparse."""
    if request.param:
        monkeypatch.setattr(matrices, "DENSE_UP_TO", 0)
        monkeypatch.setattr(matrices, "SPARSE_BELOW", 1)

    def as_matrix(text, **options):
        views = read_views(write(tmp_path / "pairs.csv", text), **options)
        is_graph = options.get("convert") in ("paths", "adjacency")
        assert sparse.issparse(views[0]) == (request.param and not is_graph)
        return make_sources(views)[0].square()

    return as_matrix


@pytest.mark.filterwarnings("ignore:.*(negative|count edges)")
@pytest.mark.parametrize(
    ("text", "options", "first_row"),
    [
        ("a,b,0\nb,c,2\nc,b,2\nc,c,0", {}, [0, 0, nan]),
        ("a,b,1\nb,a,2\nb,c,5", {"symmetrize": True}, [0, 1.5, nan]),
        ("a,a,4\na,b,3\nb,c,4", {"convert": "similarity"}, [0, 1, nan]),
        ("a,b,-1\nb,c,0", {"convert": "correlation"}, [0, 2, nan]),
        ("a,b,-0.1\nb,c,2", {"convert": "clip"}, [0, 0, nan]),
        ("a,b,0\nb,c,2.5", {"convert": "paths"}, [0, 0, 2.5]),
        ("a,b,1\nb,c,2", {"convert": "paths", "path_cutoff": 2, "path_fill": 9}, [0, 1, 9]),
        ("a,b,3\nb,c,2", {"convert": "adjacency"}, [0, 1, 2]),
    ],
)
def test_conversions(read, text, options, first_row):
    assert_array_equal(read(text, **options)[0], first_row)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b,1\nb,a,2\nb,c,5", "row 'a', column 'b': 1 differs from its mirror image, 2"),
        ("a,b,1\nb,c,-2", "row 'b', column 'c': -2 is negative.*--convert clip"),
        ("a,b,1\nb,c,inf", "row 'b', column 'c': inf is not finite"),
        ("a,b,1\nb,c,2\nc,c,3", "the diagonal is 3"),
    ],
)
def test_faults(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_a_graph_that_is_read_as_distances_is_pointed_out(read):
    with pytest.warns(UserWarning, match="--convert adjacency"):
        read("a,b,1\nb,c,1")


def test_fifty_thousand_objects_never_become_a_square(tmp_path):
    n = 50_000
    ring = sparse.coo_array((np.arange(n) % 7.0, (np.arange(n), (np.arange(n) + 1) % n)))
    sparse.save_npz(tmp_path / "ring.npz", ring.tocsr())
    write(tmp_path / "ring.csv", "".join(f"o{j},o{(j + 1) % n},{j % 7}\n" for j in range(n)))
    tracemalloc.start()
    unlabelled = read_views(tmp_path / "ring.npz")[0]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1000 * n
    for view in (unlabelled, read_views(tmp_path / "ring.csv")[0]):
        assert view.nnz == 2 * n and not (view - ring - ring.T).count_nonzero()


def test_in_a_table_of_features_what_is_not_stored_is_zero(tmp_path):
    sparse.save_npz(path := tmp_path / "counts.npz", sparse.csr_array([[1, 0], [0, 2], [3, 0]]))
    for values in (read_views(path, metric="cosine")[0], read_table(path).values):
        assert_array_equal(values, [[1, 0], [0, 2], [3, 0]])


def test_new_objects_come_from_pairs_in_either_direction(tmp_path):
    schema = read_views(write(tmp_path / "old.csv", "a,b,1\nb,c,1\na,c,2"), convert="clip").schema
    path = write(tmp_path / "new.csv", "x,y,dist,n\nnew,a,4,9\nb,new,-0.5,9\nnew,c,NA,9")
    with pytest.warns(UserWarning, match=r"1 negative value\(s\) became 0"):
        (table,) = read_new_objects([str(path)], schema)
    assert (table.rows, table.columns) == (["new"], ["new", "a", "b", "c"])
    assert_array_equal(table.values, [[nan, 4, 0, nan]])
