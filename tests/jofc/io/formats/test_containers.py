from pathlib import Path

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.io import savemat
from scipy.spatial.distance import cdist, squareform

from jofc.io import read_table, read_views, source_files
from jofc.io.formats import archives, numpy_files
from tests.jofc.io.samples import WRITERS, distances, write, write_hdf5, write_matlab_73, write_zip

SAVED_BY_R = Path(__file__).parent / "saved_by_r"
R_LABELS = ["007", "a-b", "NA", 'Zürich "Nord"', "1e5"]
R_POINTS = np.array([[0, 0], [3, 4], [0, 8], [6, 0], [3, 0]])
R_MATRIX = cdist(R_POINTS, R_POINTS, "cityblock")
A, B = distances(0).to_numpy(), distances(1).to_numpy()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "name",
    [
        *["write_csv.csv", "write_csv2_halved.csv", "write_table.txt", "write_table_tabs.txt"],
        *["mangled.csv", "melted.csv", "dist.rds"],
        *[f"workspace.RData:{name}" for name in ("first", "judges/second", "late", "frame")],
        "workspace.RData:sparse",
    ],
)
def test_files_that_r_saved(name):
    views = read_views(SAVED_BY_R / name)
    assert views.labels == R_LABELS
    assert_array_equal(views[0], R_MATRIX / (2 if "halved" in name else 1))


def test_the_members_of_an_r_workspace():
    path = SAVED_BY_R / "workspace.RData"
    assert read_views(f"{path}:judges").names == ["first", "second"]
    assert np.argwhere(np.isnan(read_views(f"{path}:gap")[0])).tolist() == [[0, 1], [1, 0]]
    features = read_table(f"{path}:features")
    assert (features.rows, features.columns) == (R_LABELS, ["x", "y"])
    assert_array_equal(features.values, R_POINTS)


def test_helm_is_the_same_from_r_and_from_csv(data_file):
    package = data_file("helm/helm.rda")
    from_r, from_csv = read_views(package), read_views(sorted(package.parent.glob("*.csv")))
    assert from_r.names == [name[3:] for name in from_csv.names]
    assert from_r.labels == from_csv.labels
    assert_allclose(from_r.arrays, from_csv.arrays)


def test_the_english_wikipedia_graph_has_diameter_four(data_file):
    name = f"{data_file('wikipedia/wiki_adj.RData')}:en_a"
    assert read_table(name).values.sum() == 2 * 18_857
    assert read_views(name, convert="adjacency")[0].max() == 4


@pytest.mark.parametrize("version", [5, 7.3])
def test_matlab_structs_cells_stacks_and_sparse_matrices(tmp_path, version):
    path, wide = tmp_path / "data.mat", np.arange(6.0).reshape(2, 3)
    cell = np.empty(2, dtype=object)
    cell[:] = A, B
    variables = {"s": {"a": A}, "stack": np.dstack([A, B]), "g": sparse.csc_array(wide), "w": wide}
    if version == 5:
        savemat(path, {**variables, "cell": cell})
    else:
        write_matlab_73(path, **variables, cell=[A, B])
    for name, expected in {"s": [A], "cell": [A, B], "stack": [A, B], "stack/2": [B]}.items():
        assert_array_equal(read_views(f"{path}:{name}").arrays, expected)
    for name in "gw":
        assert_array_equal(read_table(f"{path}:{name}").values, wide)


def test_a_file_gives_all_its_views_or_one_by_name(tmp_path):
    path = tmp_path / "both.npz"
    np.savez(path, a=A, b=B, classes=np.arange(6), n=6)
    with pytest.warns(UserWarning, match="skipped the vector 'classes'"):
        assert read_views(path).names == ["a", "b"]
        with pytest.raises(ValueError, match=r"holds 2 tables; choose one.*both\.npz:a"):
            read_table(path)
    assert_array_equal(read_views(f"{path}:b").arrays, [B])
    with pytest.raises(ValueError, match="no table 'c'; it has 'a', 'b'"):
        read_views(f"{path}:c")


def test_a_stack_and_a_sparse_matrix_from_numpy(tmp_path):
    np.save(tmp_path / "stack.npy", [A, B])
    sparse.save_npz(tmp_path / "graph.npz", sparse.coo_array(A))
    views = read_views([tmp_path / "stack.npy", tmp_path / "graph.npz"])
    assert views.names == ["stack:1", "stack:2", "graph"]
    assert_array_equal(views.arrays, [A, B, A])


def test_a_pickle_is_refused(tmp_path):
    np.savez(tmp_path / "objects.npz", a=np.array([{}, {}]))
    with pytest.raises(ValueError, match=r"objects\.npz: not a NumPy file of plain arrays"):
        read_views(tmp_path / "objects.npz")


def test_a_large_array_stays_on_disk_unless_it_needs_mending(tmp_path, monkeypatch):
    monkeypatch.setattr(numpy_files, "_MAPPED_ABOVE", 0)
    np.save(tmp_path / "full.npy", A)
    np.save(tmp_path / "lower.npy", np.where(np.tri(6), A, np.nan))
    views = read_views([tmp_path / "full.npy", tmp_path / "lower.npy"])
    assert [isinstance(view, np.memmap) for view in views] == [True, False]
    assert_array_equal(views.arrays, [A, A])


def test_a_workbook_has_a_view_per_sheet_of_numbers(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame(["Measured in spring"]).to_excel(
            book, sheet_name="notes", header=False, index=False
        )
        distances(0).to_excel(book, sheet_name="taste")
        distances(1).to_excel(book, sheet_name="smell", startrow=3, startcol=2)
        book.sheets["smell"]["A1"] = "A title"
    views = read_views(path)
    assert views.names == ["taste", "smell"]
    assert_allclose(views.arrays, [A, B])


def test_a_formula_without_its_result_is_not_a_missing_pair(tmp_path):
    book = openpyxl.Workbook()
    book.active.append([0, 2])
    book.active.append(["=B1", 0])
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(ValueError, match="Sheet, row 2, column 1: a formula without its result"):
        read_views(tmp_path / "book.xlsx")


def test_views_are_named_as_briefly_as_tells_them_apart(tmp_path):
    paths = [tmp_path / name for name in ("x/d.csv", "y/d.csv", "e.csv.gz", "f.csv", "f.csv")]
    for path in paths:
        path.parent.mkdir(exist_ok=True)
        distances().to_csv(path)
    assert read_views(paths).names == ["x/d", "y/d", "e", "f (4)", "f (5)"]


def test_source_files_leave_out_the_view_and_keep_a_colon_of_their_own(tmp_path):
    timed = write(tmp_path / "run.1:30.csv", "")
    given = [timed, f"{timed}:a:b", "later.mat:TE", "plain"]
    assert source_files(given) == [timed, timed, Path("later.mat"), Path("plain")]


def test_a_matlab_file_that_would_crash_scipy_is_refused(tmp_path):
    path = tmp_path / "data.mat"
    savemat(path, {"d": A})
    data = bytearray(path.read_bytes())
    data[-A.nbytes - 8] = 200  # The type of the array's numbers.
    with pytest.raises(ValueError, match="not a MATLAB file, or a damaged one"):
        read_views(write(path, bytes(data)))


def test_an_error_in_a_cell_is_not_a_missing_pair(tmp_path):
    book = openpyxl.Workbook()
    for row in ([0, 2, "#N/A"], [2, 0, 1], ["#N/A", 1, 0]):
        book.active.append(row)
    book.save(path := tmp_path / "book.xlsx")
    assert np.isnan(read_views(path)[0][0, 2])
    book.active["C2"] = "#DIV/0!"
    book.save(path)
    with pytest.raises(ValueError, match="row 2, column 3: '#DIV/0!' is not a number"):
        read_views(path)


def test_a_stray_cell_that_would_exhaust_memory_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(MemoryError, match="stray cells"):
        read_views(tmp_path / "book.xlsx")


def test_numbers_that_label_a_sheet_or_an_array_have_no_decimals(tmp_path):
    ids = [434, 7, 100000, 12, 5, 88]
    pd.DataFrame(A, ids, ids).to_excel(tmp_path / "book.xlsx")
    savemat(tmp_path / "data.mat", {"d": A, "ids": np.array(ids, float)})
    for path in tmp_path.iterdir():
        assert read_views(path).labels == [*map(str, ids)]


@pytest.mark.parametrize("name", ["beta.qza", "book.xlsx"])
def test_an_archive_is_refused_above_its_limit(tmp_path, monkeypatch, name):
    WRITERS[name](tmp_path / name, distances())
    monkeypatch.setattr(archives, "MOST_UNPACKED_BYTES", 100)
    with pytest.raises(ValueError, match=r"unpacks to .* and the limit is"):
        read_views(tmp_path / name)


def test_another_artifact_of_qiime_is_refused_by_its_type(tmp_path):
    members = {"u/metadata.yaml": "uuid: u\ntype: PCoAResults\n", "u/data/ordination.txt": "1"}
    with pytest.raises(ValueError, match="of type PCoAResults, not DistanceMatrix"):
        read_views(write_zip(tmp_path / "pcoa.qza", members))


def test_each_group_of_an_hdf5_file_has_its_own_labels(tmp_path):
    datasets = {"x/d": A, "x/ids": list("abcdef"), "y/d": A[::-1, ::-1], "y/ids": list("fedcba")}
    assert_array_equal(read_views(write_hdf5(tmp_path / "two.h5", datasets)).arrays, [A, A])


def test_the_hdf5_of_rsatoolbox_has_a_condensed_view_in_each_row(tmp_path):
    datasets = {
        "dissimilarities": [squareform(A), squareform(B)],
        "rdm_descriptors/roi": np.array(["V1", "IT"], "S"),
        "pattern_descriptors/conds": np.array(list("abcdef"), "S"),
        "pattern_descriptors/index": np.arange(6),
    }
    with h5py.File(path := write_hdf5(tmp_path / "rdms.h5", datasets), "a") as file:
        file.attrs["rsatoolbox_version"] = "0.2"
    views = read_views(path)
    assert (views.names, views.labels) == (["V1", "IT"], list("abcdef"))
    assert_array_equal(views.arrays, [A, B])


def test_a_wide_sheet_keeps_its_digits_and_its_long_ids(tmp_path):
    ids = [123_456_789_000 + 7 * j for j in range(40)]
    values = np.random.default_rng(0).random((2, 40)) * [[1e-9], [1e12]]
    pd.DataFrame(values, ["a", "b"], ids).to_excel(tmp_path / "wide.xlsx")
    table = read_table(tmp_path / "wide.xlsx")
    assert table.columns == [*map(str, ids)]
    assert_allclose(table.values, values, rtol=1e-15)
