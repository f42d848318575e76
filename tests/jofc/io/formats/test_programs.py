"""One result that a program wrote in several layouts must read the same from each."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from jofc.io import read_views, source_files
from jofc.views.sources import make_sources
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
    with pytest.warns(UserWarning, match=r"4 pair\(s\) have the value 1"):  # They share no hash.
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


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "n_header_lines"),
    [("p1.eigenvec", 0), ("p1h.eigenvec", 1), ("p2.eigenvec", 1), ("p1.mds", 1)],
)
def test_plinks_components_are_labelled_by_individual(name, n_header_lines):
    views = read_views(SAVED / name, metric="euclidean")
    assert views.labels == ["4107", "2210", "3954", "1876", "5023"]
    assert_array_equal(views[0], np.loadtxt(SAVED / name, skiprows=n_header_lines)[:, -2:])


def test_plinks_zstandard_compression():
    views = read_views(SAVED / "kz.king.zst", **SIMILARITY)
    assert views.labels[:2] == ["4107", "2210"] and np.isfinite(views[0]).all()


@pytest.mark.filterwarnings("error")
def test_sourmashs_lists_give_what_its_matrices_give():
    names = ["pairwise.csv", "pairwise_all.csv", "compare.csv", "compare"]
    columns = ["jaccard", "jaccard", "auto", "auto"]
    views = read_views([SAVED / name for name in names], value_column=columns, **SIMILARITY)
    assert views.labels == list("abcd")
    assert_allclose(views.arrays, [1 - np.load(SAVED / "compare")] * 4)
    ani = read_views(SAVED / "pairwise.csv", value_column="max_containment_ani", **SIMILARITY)
    assert ani[0][0, 1] == pytest.approx(1 - 0.996942109688415)


def test_mothurs_counts_give_the_distances_that_mothur_computed():
    with pytest.raises(ValueError, match=r"choose one of '0\.03', '0\.05'"):
        read_views(SAVED / "in.shared", metric="bray")
    views = read_views(
        [f"{SAVED}/in.shared:0.03", SAVED / "in.dist"], metric=["bray", "precomputed"]
    )
    assert_allclose(make_sources(views)[0].square(), views[1], atol=1e-6)
    shares = read_views(f"{SAVED}/in.relabund:0.03", metric="bray")[0]
    assert_allclose(shares, views[0] / views[0].sum(axis=1, keepdims=True), atol=1e-6)
