import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist

from jofc import read_views
from jofc.views import memory
from tests.jofc.io.samples import distances, write

PATH_AND_LONER = "0,1,0,0\n1,0,1,0\n0,1,0,0\n0,0,0,0\n"


def test_objects_are_matched_by_label_across_formats(tmp_path):
    frame = distances()
    frame.to_csv(tmp_path / "a.csv")
    frame.iloc[:0:-1, [3, 1, 2, 5, 4]].to_excel(tmp_path / "b.xlsx")
    whole, partial = read_views([tmp_path / "a.csv", tmp_path / "b.xlsx"])
    assert_allclose(partial[1:, 1:], whole[1:, 1:])
    assert np.isnan(partial[0, 1:]).all()


def test_two_spellings_of_a_label_are_pointed_out(tmp_path):
    frame = distances()
    frame.to_csv(tmp_path / "a.csv")
    frame.rename(index={"a-b": "A.b"}, columns={"a-b": "A.b"}).to_csv(tmp_path / "b.csv")
    with pytest.warns(UserWarning, match=r"'a-b / A\.b' differ only in case or punctuation"):
        read_views([tmp_path / "a.csv", tmp_path / "b.csv"])


def test_similarities_are_refused_with_the_option_that_converts_them(tmp_path):
    path = write(tmp_path / "s.csv", "7,5,1\n5,7,2\n1,2,7\n")
    with pytest.raises(
        ValueError, match=r"row 1, column 1: the diagonal is 7.*--convert similarity"
    ):
        read_views(path)
    assert_array_equal(read_views(path, convert="similarity")[0], [[0, 2, 6], [2, 0, 5], [6, 5, 0]])
    with pytest.raises(ValueError, match="7 is no correlation"):
        read_views(path, convert="correlation")


def test_similarities_without_a_diagonal_are_taken_from_one(tmp_path):
    path = write(tmp_path / "s.csv", "a,b,0.75\nb,c,0.5\n")
    assert read_views(path, convert="similarity")[0][1].tolist() == [0.25, 0, 0.5]


def test_correlations_become_distances_between_standardized_rows(tmp_path):
    rows = np.random.default_rng(0).normal(size=(5, 30))
    np.save(tmp_path / "r.npy", np.corrcoef(rows))
    rows -= rows.mean(axis=1, keepdims=True)
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    assert_allclose(read_views(tmp_path / "r.npy", convert="correlation")[0], cdist(rows, rows))


def test_asymmetry_is_refused_with_the_option_that_averages_it(tmp_path):
    path = write(tmp_path / "d.csv", ",a,b\na,0,3\nb,1,0\n")
    with pytest.raises(ValueError, match=r"row 'a', column 'b': 3 differs .*, 1; .*--symmetrize"):
        read_views(path)
    assert_array_equal(read_views(path, symmetrize=True)[0], [[0, 2], [2, 0]])


def test_a_graph_becomes_path_lengths(tmp_path):
    path = write(tmp_path / "g.csv", PATH_AND_LONER)
    assert_array_equal(read_views(path, convert="adjacency")[0][0], [0, 1, 2, nan])
    capped = read_views(path, convert="adjacency", path_cutoff=1, path_fill=6)
    assert_array_equal(capped[0][0], [0, 1, 6, 6])
    with pytest.warns(UserWarning, match="--convert adjacency"):
        read_views(path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"convert": "inverse"}, "convert must be one of"),
        ({"labels": "top"}, "labels must be one of"),
        ({"decimal": ";"}, "decimal must be one of"),
        ({"symmetrize": "no"}, "True or False"),
        ({"metric": ["cosine", "cosine"]}, "2 values for 1 views"),
        ({"metric": "cosine", "convert": "adjacency"}, "a metric or a conversion, not both"),
        ({"path_fill": 6}, "are for graphs"),
    ],
)
def test_bad_options_are_named(tmp_path, options, message):
    with pytest.raises(ValueError, match=message):
        read_views(write(tmp_path / "g.csv", PATH_AND_LONER), **options)


def test_too_many_objects_are_refused_before_they_are_allocated(tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "available_bytes", lambda: 10**9)
    path = write(tmp_path / "pairs.csv", "".join(f"a{i},b{i},1\n" for i in range(10_000)))
    with pytest.raises(MemoryError, match=r"paths of .*pairs\.csv needs 3\.6 GB"):
        read_views(path, convert="paths")


def test_negative_dissimilarities_are_refused_with_the_option_that_clips_them(tmp_path):
    path = write(tmp_path / "fst.csv", "a\nb,-0.002\nc,0.1,0.2\n")
    with pytest.raises(ValueError, match=r"-0\.002 is negative.*--convert clip") as refusal:
        read_views(path)
    assert "correlation" not in str(refusal.value)
    with pytest.warns(UserWarning, match=r"1 negative value\(s\) became 0; the least was -0\.002"):
        assert read_views(path, convert="clip")[0][0].tolist() == [0, 0, 0.1]
    with pytest.raises(ValueError, match="the diagonal is 1"):
        read_views(write(path, "1,-0.5\n-0.5,1\n"), convert="clip")


def test_what_looks_like_percent_identity_is_pointed_out(tmp_path):
    path = write(tmp_path / "d.phy", "4\na\nb 98.5\nc 80.1 81\nd 79 78 99\n")
    with pytest.warns(UserWarning, match="percent identities, use --convert similarity"):
        read_views(path)
