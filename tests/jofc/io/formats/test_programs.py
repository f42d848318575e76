"""One result that a program wrote in several layouts must read the same from each."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from jofc.io import read_views, source_files
from tests.jofc.io.samples import write

SAVED = Path(__file__).parent / "saved_by_programs"
SIMILARITY = {"convert": "similarity"}
N_ALLELES = 400


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "options", "unit"),
    [
        ("sq.mdist", {}, 1),
        ("bin4.mdist.bin", {}, 1),
        ("bin.dist.bin", {}, N_ALLELES),
        ("gz.dist.gz", {}, N_ALLELES),
        ("sq0.mibs", SIMILARITY, 1),
        ("bin4.mibs.bin", SIMILARITY, 1),
        ("gen.genome", {**SIMILARITY, "value_column": "DST"}, 1),
    ],
)
def test_plink(name, options, unit):
    views = read_views(SAVED / name, **options)
    assert views.labels == ["007", "b", "c", "d", "e"]
    assert_allclose(views[0] / unit, np.loadtxt(SAVED / "sq.mdist"), atol=1e-6)


def test_kinship_is_taken_from_one_half():
    matrix, pairs = read_views([SAVED / "king.king", SAVED / "king.kin0"], **SIMILARITY)
    assert matrix[0, 1] == 0.5 + 0.077957
    assert_array_equal(matrix, pairs)


def test_mash():
    views = read_views([SAVED / name for name in ("mash.tsv", "mash_t.tsv", "mash_tri.txt")])
    expected = np.loadtxt(SAVED / "mash.tsv", usecols=2).reshape(5, 5)
    assert_array_equal(views.arrays, [expected] * 3)


def test_fastani_whose_diagonal_falls_short_of_100():
    with pytest.warns(UserWarning, match="4 unlisted"):
        pairs, matrix = read_views(
            [SAVED / "ani.tsv", SAVED / "ani.tsv.matrix"], symmetrize=True, **SIMILARITY
        )
    assert matrix[0, 1] == pytest.approx(100 - 99.169380) and np.isnan(matrix[4, :4]).all()
    assert_allclose(pairs, matrix, atol=1e-4)


@pytest.mark.parametrize("name", ["bin4.mibs.bin", "king.king", "king.kin0", "ani.tsv.matrix"])
def test_similarities_without_a_diagonal_never_pass_for_distances(name):
    with pytest.raises(ValueError, match=r"holds similarities.*--convert similarity"):
        read_views(SAVED / name)


def test_the_zero_that_skani_writes_for_distant_genomes_is_missing(tmp_path):
    path = write(tmp_path / "ani.txt", "3\na.fa\nb.fa\t98.50\nc.fa\t0.00\t81.00\n")
    assert_array_equal(read_views(path, **SIMILARITY)[0][2], [np.nan, 19, 0])


def test_plinks_ids_are_joined_where_they_repeat_and_must_be_as_many(tmp_path):
    path = write(tmp_path / "x.dist", "1\n2\t3\n")
    ids = write(tmp_path / "x.dist.id", "f 1\nf 2\ng 1\n")
    assert read_views(path).labels == ["f_1", "f_2", "g_1"]
    assert source_files(path) == [path, ids]
    write(ids, "f 1\nf 2\nf 3\nf 4\n")
    with pytest.raises(ValueError, match=r"no square or triangle of the 4 objects in x\.dist\.id"):
        read_views(path)


def test_sourmashs_array_needs_no_suffix_and_as_many_labels(tmp_path):
    with (tmp_path / "cmp").open("wb") as file:
        np.save(file, 1 - np.eye(2))
    write(tmp_path / "cmp.labels.txt", "a, one\nb")
    assert read_views(tmp_path / "cmp").labels == ["a, one", "b"]
    write(tmp_path / "cmp.labels.txt", "a\nb\nc")
    with pytest.raises(ValueError, match=r"labels\.txt has 3 labels"):
        read_views(tmp_path / "cmp")
