"""Programs' layouts of one table of counts and of one matrix, and what their margins say."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy import nan
from numpy.testing import assert_allclose, assert_array_equal

from jofc import read_views
from jofc.io import read_cells
from jofc.views.arguments import as_views
from tests.jofc.io.samples import write
from tests.jofc.io.test_advice import follow, read

CASES = Path(__file__).parent / "table_cases"
COUNTS = pd.read_csv(CASES / "counts.csv", index_col=0)
DISTANCES = pd.read_csv(CASES / "distances.csv", index_col=0)
BRAY, TURNED = "--metric braycurtis", "--metric braycurtis --transpose"
SIMILARITY = "--convert similarity"


@pytest.mark.parametrize(
    ("name", "flags", "named"),
    [
        ("featurecounts.txt", TURNED, "'Length'"),
        ("featurecounts-one-exon.txt", TURNED, "'Start', 'End', 'Length'"),
        ("bracken.tsv", TURNED, "'S01_frac'"),
        ("htseq.tsv", TURNED, "'__no_feature'"),
        ("qiime-barplot.csv", BRAY, "'year', 'days'"),
        ("primer-factors.xlsx", TURNED, "'Year', 'Depth'"),
        ("primer-text-factors.xlsx", TURNED, "'Creek'"),
    ],
)
def test_only_the_counts_are_read_and_the_rest_is_named(name, flags, named):
    views, said = read([CASES / name], flags)
    assert_array_equal(views[0].table.values, COUNTS.T)
    assert named in said and "gower" not in said


def test_a_profile_gives_its_lowest_rank_or_the_lowest_that_is_not_skipped():
    shares = (100 * COUNTS / COUNTS.sum()).T
    species = read([CASES / "metaphlan.txt"], TURNED)[0][0].table
    assert_allclose(species.values, shares, atol=1e-5)
    phyla = read([CASES / "metaphlan.txt"], f"{TURNED} --skip-rows '*|s__*'")[0][0].table
    assert phyla.columns == [f"k__Bacteria|p__P{number}" for number in range(3)]


def test_blanks_that_mean_zero(tmp_path):
    expected = pd.read_csv(CASES / "blanks.csv", index_col=0)
    expected.to_parquet(tmp_path / "blanks.parquet")
    for path in (CASES / "blanks.csv", tmp_path / "blanks.parquet"):
        assert_array_equal(follow([path], BRAY, "means 0")[0], expected.fillna(0))
    mixed = write(tmp_path / "mixed.csv", "n,x,y\na,,NA\nb,3,\nc,5,")
    views, said = read([mixed], f"{BRAY} --blanks zero")
    assert_array_equal(views[0].table.values, [[0, nan], [3, 0], [5, 0]])
    assert "--blanks" not in said


def test_a_title_that_says_similarity_is_believed_with_its_scale():
    values = follow([CASES / "primer-similarity.txt"], "", "mean more alike")[0]
    assert values[1, 0] == pytest.approx(100 - 83.021)


@pytest.mark.parametrize(
    ("text", "is_refused"),
    [
        ("# Jaccard similarity\na\nb,.3\nc,.2,.5", True),
        ("Similarity,a,b,c\na,,,\nb,.3,,\nc,.2,.5,", True),
        (",a,b,c\na,,,\nb,.3,,\nc,.2,.5,\nThis is a similarity matrix", True),
        ("Table 2. Percent identity\n\na\nb,30\nc,20,50", True),
        ("Dissimilarity\na\nb,.3\nc,.2,.5", False),
        ("Values are 1 - similarity\na\nb,.3\nc,.2,.5", False),
        ("Distances from a similarity search\na\nb,.3\nc,.2,.5", False),
        ("identity\nb,.3\nc,.2,.5", False),
    ],
)
def test_words_around_a_matrix_tell_what_it_holds(tmp_path, text, is_refused):
    views, said = read([write(tmp_path / "s.csv", text)], "")
    assert (views is None, SIMILARITY in said) == (is_refused, is_refused)


def test_a_similaritys_maximum(tmp_path):
    path = write(tmp_path / "s.csv", "a\nb,30\nc,20,50")
    assert follow([path], SIMILARITY, "give its end")[0][0].tolist() == [0, 70, 80]
    assert read_views(path, convert="similarity", similarity_max=60)[0][0].tolist() == [0, 30, 40]
    for options, message in [
        ({"convert": "similarity", "similarity_max": 40}, "50 is above 40"),
        ({"convert": "similarity", "similarity_max": "top"}, "must be a number"),
        ({"similarity_max": 100}, "is for similarities"),
    ]:
        with pytest.raises(ValueError, match=message):
            read_views(path, **options)


@pytest.mark.parametrize("labels", ["genomes/", ".fna"])
def test_a_skipped_pair_of_genomes_is_missing_whatever_the_labels(tmp_path, labels):
    path = write(tmp_path / "a.txt", (CASES / "skani-skipped.txt").read_text().replace(labels, ""))
    assert_allclose(read([path], SIMILARITY)[0][0].table.values[3], [nan, nan, 7.2, 0])


@pytest.mark.parametrize(
    ("text", "clause", "first_row"),
    [
        ("a\nb,98\nc,95,94\nd,0,0,92", "similarity is 0", [0, 2, 5, 100]),
        ("a\nb,.98\nc,.95,.94\nd,0,0,.92", "does so here", [0, 0.02, 0.05, nan]),
        ("a,b,.5\nb,c,.25", "similarity is 0", [0, 0.5, 1]),
    ],
)
def test_the_other_meaning_of_a_zero_or_a_gap_has_a_flag(tmp_path, text, clause, first_row):
    assert_allclose(follow([write(tmp_path / "s.csv", text)], SIMILARITY, clause)[0][0], first_row)


@pytest.mark.parametrize("name", ["spss.xlsx", "header-suffix.csv"])
def test_a_matrix_with_a_footnote_or_other_headings(name):
    table = read([CASES / name], "")[0][0].table
    assert table.rows == list(DISTANCES.index)
    assert_array_equal(table.values, DISTANCES)


@pytest.mark.parametrize("spell", [str.lower, "d_{}".format, "{}.bam".format])
def test_headings_of_another_spelling_find_their_rows_in_any_order(spell):
    with pytest.warns(UserWarning, match="was taken for row 'S12'"):
        views = as_views([DISTANCES.iloc[:, ::-1].rename(columns=spell)])
    assert_array_equal(views[0], DISTANCES)


def test_a_symmetric_matrix_may_have_any_headings_and_is_never_advised_a_metric(tmp_path):
    DISTANCES.set_axis(list("ABCDEFGHIJKL"), axis=1).to_csv(path := tmp_path / "d.csv")
    assert_array_equal(read([path], "")[0][0].table.values, DISTANCES)
    for damaged in (DISTANCES.iloc[1:], DISTANCES.rename(columns={"S03": "other"})):
        damaged.to_csv(path)
        views, said = read([path], "")
        assert views is None and "--metric" not in said


@pytest.mark.parametrize(
    ("layout", "note"),
    [
        ({}, "Bray-Curtis"),
        ({}, "n = 12"),
        ({"header": False}, "All distances are in km"),
        ({"sep": " ", "index_label": False}, "This is a dissimilarity matrix"),
    ],
)
def test_a_note_right_under_a_matrix(tmp_path, layout, note):
    path = write(tmp_path / "d.txt", DISTANCES.to_csv(**layout) + note)
    assert_array_equal(read_views(path)[0], DISTANCES)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("3\nMy Genomes/a.fna\nMy Genomes/b.fna\t1\nMy Genomes/c.fna\t2\t3", "My Genomes/a.fna"),
        ("3\nstrain 1\nstrain 2\t1\nstrain 3\t2\t3", "strain 1"),
        ("3\nHomo sapiens\nPan troglodytes 1\nGorilla gorilla 2 3", "Homo sapiens"),
    ],
)
def test_names_with_blanks_in_a_triangle(tmp_path, text, first):
    views = read_views(write(tmp_path / "d.txt", text))
    assert views.labels[0] == first and views[0][0].tolist() == [0, 1, 2]


def test_qiimes_types_are_no_header_and_declare_categories():
    schema = read_views(CASES / "qiime-types.tsv", metric="gower").schema
    assert schema.columns == [["site", "depth", "plate"]]
    assert schema.levels(0) == [["gut", "palm"], None, ["0", "1", "2"]]


@pytest.mark.parametrize(
    "header",
    [
        "id,site,depth\n,,m",
        "id,site,depth\nunits,-,m",
        "id,site,depth\n#q2:types,categorical,numeric",
        ",Place,Place\nid,site,depth",
        "Sample,Place,Water\nid,site,depth",
        ",Place,Place\n,site,depth\nid,,",
        "#Identifier,Site,Depth\n#STRING,STRING,NUMBER\nid,site,depth",
    ],
)
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_header_of_several_rows(tmp_path, header, suffix):
    body = "a,gut,1.5\nb,palm,2\nc,gut,4"
    path = write(tmp_path / "m.csv", f"{header}\n{body}")
    if suffix == "xlsx":
        cells = pd.read_csv(path, header=None)
        cells.to_excel(path := tmp_path / "m.xlsx", header=False, index=False)
    assert read_cells(path) == [row.split(",") for row in f"id,site,depth\n{body}".split()]
    views = read_views(path, metric="gower")
    assert views.labels == ["a", "b", "c"] and views.schema.columns == [["site", "depth"]]
    assert_array_equal(views[0][:, 1], np.array([1.5, 2, 4]))


@pytest.mark.parametrize(
    "text",
    [
        "name,site\nControl sample,gut\nb,palm\nc,gut",
        "name,site\n(a),nose\n(b),palm\n(c),gut",
        "soil,site\n,nose\nclay,palm\nclay,gut",
        "name,x,y\na,n.d.,n.d.\nb,1,2\nc,3,4",
    ],
)
def test_a_first_object_is_no_second_header(tmp_path, text):
    assert len(read_cells(write(tmp_path / "m.csv", text))) == 4
