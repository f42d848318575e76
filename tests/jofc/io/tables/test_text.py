import bz2
import lzma
import unicodedata

import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_array_equal

from jofc.io import read_table, read_views
from tests.jofc.io.samples import write

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = ",é,b c,d\né,0,1.5,2\nb c,1.5,0,3\nd,2,3,0\n"
MATRIX = [[0, 1.5, 2], [1.5, 0, 3], [2, 3, 0]]


@pytest.fixture
def read(tmp_path):
    return lambda text, **options: read_views(write(tmp_path / "view.csv", text), **options)


SAME_AS_CLEAN = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "separate accents": unicodedata.normalize("NFD", CLEAN),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "blank rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "title": "Distances\n\n" + CLEAN,
    "title with a comma": "Distances, 2024\n" + CLEAN,
    "padded title": "Distances,,,\nin km,,,\n" + CLEAN,
    "comments": "# one, two\n" + CLEAN + "# end\n",
    "Excel's hint": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "tabs and decimal commas": CLEAN.replace(",", "\t").replace(".", ","),
    "quoted decimal commas": CLEAN.replace("1.5", '"1,5"'),
    "spaces around cells": CLEAN.replace(",", " , "),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "empty first column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "line break in a label": CLEAN.replace("b c", '"b\nc"'),
    "title over spaces": 'The distances between our three sites\né "b c" d\né 0 1.5 2\n'
    '"b c" 1.5 0 3\nd 2 3 0',
    "names of ten characters": "3\né\nb c       1.5\nd         2 3\n",
    "bzip2": bz2.compress(CLEAN.encode(), 1),
    "xz": lzma.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("form", SAME_AS_CLEAN)
def test_the_same_result_as_the_clean_file(read, form):
    views = read(SAME_AS_CLEAN[form])
    assert views.labels == ["é", "b c", "d"]
    assert_array_equal(views[0], MATRIX)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("0,3", "0,3x"), r"row 3, column 4: '3x' is not a number"),
        ("0,1x,2\n1,0,3\n2,3,0\n", r"row 1, column 2: '1x' is not a number"),
        (CLEAN.replace("1.5,0,3", "1.5,0"), r"row 3, column 4: the row has 2 values where 3"),
        (CLEAN.replace("1.5,0,3", "1.5,0,3,4"), r"row 3, column 5"),
        (CLEAN.replace("\nd,", "\n,"), r"row 4, column 1: the row has no label"),
        (CLEAN.replace("\nd,", '\n"d,'), r"row 4: a quotation mark is never closed"),
        (CLEAN.replace("d", "é"), r"duplicate row label 'é'"),
        (CLEAN.replace("\nd,", "\ne,"), r"no row matches the column 'd'"),
        (CLEAN.replace("3", "inf"), r"row 'b c', column 'd': inf is not finite"),
        (CLEAN.replace("3", "-3"), r"row 'b c', column 'd': -3 is negative"),
        (CLEAN.replace("é", "Ольха").encode("cp1251"), r"row 1: the text is not UTF-8.*--encoding"),
        ("0\t1,500\n1,500\t0\n", r"row 1, column 2: '1,500' may have decimals or thousands"),
        ("0;1,5;2.5\n1,5;0;1,5\n2.5;1,5;0\n", r"row 1, column 3: '2.5'"),
        (",1.5,2\n1.5,0,3\n2,3,0\n", r"may hold labels or data"),
        ("0,,1\n1,,0\n", r"column 2: the column is empty"),
        ("4\na\nb 1\nc 2 3\n", r"announces 4 objects.*up to object 3"),
        ("a,b,1\na,c,2\na,b,3\n", r"row 1, column 3: the pair 'a', 'b' is 1 here and 3"),
        ("a,b,1x\na,c,2\nb,c,3\n", r"row 1, column 3: '1x' is not a number"),
        ("a,b,1\na,c,2\nb,c,3\nTotal,,6\n", r"row 4, column 2: a pair needs two labels"),
        ("a,b,1\na,c,2\nb,c\n", r"row 3, column 3: a pair needs two labels and a value"),
        ("name,x,y\na,1.5,2\nb,3,4.5\nc,5,6\nd,7,9\n", r"4 rows and 2 columns.*--metric"),
        ("", r"holds no table"),
        (b"\x89PNG\0\0\1", r"not one that jofc reads.*delimited text \(\.csv.*BIOM"),
    ],
)
def test_a_fault_is_named_with_its_place(read, text, message):
    with pytest.raises(ValueError, match=rf"view\.csv.*{message}"):
        read(text)


def test_options_settle_what_is_ambiguous(read):
    assert read(CLEAN.encode("cp1252"), encoding="cp1252").labels[0] == "é"
    with pytest.raises(ValueError, match="unknown encoding 'western'"):
        read(CLEAN.encode("cp1252"), encoding="western")
    assert read(CLEAN, encoding="cp1252").labels[0] == "é"
    assert read("0\t1,500\n1,500\t0\n", decimal=",")[0][0, 1] == 1.5
    assert read("0\t1,500\n1,500\t0\n", decimal=".")[0][0, 1] == 1500
    assert read("0;1.500,25\n1 500,25;0\n", decimal=",")[0][0, 1] == 1500.25
    assert read(",0.5,2\n0.5,0,3\n2,3,0\n", labels="both").labels == ["0.5", "2"]


@pytest.mark.parametrize("gap", ["", "NA", "NaN", "nan", "#N/A"])
def test_a_gap_is_missing_and_zero_is_a_distance(read, gap):
    views = read(CLEAN.replace("1.5", gap).replace("2", "0"))
    assert_array_equal(views[0], [[0, nan, 0], [nan, 0, 3], [0, 3, 0]])


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        (",1,2,3\n1,0,1.5,2\n2,1.5,0,3\n3,2,3,0\n", "123"),
        (",X1,X2,X3\n1,0,1.5,2\n2,1.5,0,3\n3,2,3,0\n", "123"),
        (",V1,V2,V3\n1,0,1.5,2\n2,1.5,0,3\n3,2,3,0\n", "123"),
        ("id,7,5,9\n7,0,1.5,2\n5,1.5,0,3\n9,2,3,0\n", "759"),
        ("7 5 9\n7 0 1.5 2\n5 1.5 0 3\n9 2 3 0\n", "759"),
        ("7,5,9\n0,1.5,2\n1.5,0,3\n2,3,0\n", "759"),
        ("7,0,1.5,2\n5,1.5,0,3\n9,2,3,0\n", "759"),
        (",a,b,c\n0,0,1.5,2\n1,1.5,0,3\n2,2,3,0\n", "abc"),
        ("# a,b,c\n0,1.5,2\n1.5,0,3\n2,3,0\n", "abc"),
        ("a\nb,1.5\nc,2,3\n", "abc"),
        ("a,b,c\na\nb,1.5\nc,2,3\n", "abc"),
        (",a,b,c\na,,1.5,2\nb,,,3\n", "abc"),
        ("a b 1.5\na c 2\nc b 3\n", "abc"),
        (",1.5,2\n1.5,,3\n2,3,\n", ""),
        ("0,1.5,2\n0,3\n0\n", ""),
    ],
)
def test_labels_are_told_from_numbers(read, text, labels):
    views = read(text)
    assert views.labels == (list(labels) or None)
    assert_array_equal(views[0], MATRIX)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("1.5\n2 3\n", "triangle of 3 objects"),
        (CLEAN.encode("cp1252"), "read as cp1252 .* gives 'é'"),
        ("1.5 2\n3\n", "triangle of 3 objects"),
        ("0,0,0\n1.5,0,0\n2,3,0\n", "one half is all 0"),
        ("1 1 0\n1 2 1.5\n1 3 2\n2 3 3\n3 2 3\n", "list of pairs"),
    ],
)
def test_a_reading_that_could_be_wrong_is_announced(read, text, warning):
    with pytest.warns(UserWarning, match=warning):
        assert_array_equal(read(text)[0], MATRIX)


def test_a_place_far_down_a_large_file_is_named(read):
    cells = np.abs(np.subtract.outer(np.arange(300), np.arange(300))).astype("U5")
    for value, message in (("x", "row 291, column 281: 'x'"), ("7", "row 281, column 291: 10 dif")):
        cells[290, 280] = value
        with pytest.raises(ValueError, match=message):
            read("\n".join(map(",".join, cells)))


def test_an_unlisted_pair_is_missing(read):
    with pytest.warns(UserWarning, match=r"1 unlisted pair\(s\) count as missing"):
        assert_array_equal(read("a,b,1\nb,c,2\n")[0], [[0, 1, nan], [1, 0, 2], [nan, 2, 0]])


@pytest.mark.parametrize(
    ("text", "rows", "columns"),
    [
        ("1.5 -2\n3 4\n5 6\n", None, None),
        ("x,y\n1.5,−2\n3,4\n5,6\n", None, ["x", "y"]),
        ("k;a,1.5,-2\nk;b,3,4\nk;c,5,6\n", ["k;a", "k;b", "k;c"], None),
        ("site 1\t1.5\t-2\nsite 2\t3\t4\nsite 3\t5\t6\n", ["site 1", "site 2", "site 3"], None),
        ("id,x,y\n007,1.5,-2\n3,3,4\n12,5,6\n", ["007", "3", "12"], ["x", "y"]),
        (",0,1\n0,1.5,-2\n1,3,4\n2,5,6\n", ["0", "1", "2"], ["0", "1"]),
    ],
)
def test_a_table_of_any_shape(tmp_path, text, rows, columns):
    table = read_table(write(tmp_path / "table.txt", text))
    assert (table.rows, table.columns) == (rows, columns)
    assert_array_equal(table.values, [[1.5, -2], [3, 4], [5, 6]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,1,2\n1.5,2,4\n3,4,5\n", "first row may hold labels or data.*--labels columns"),
        ("plot,x\n1,1.5\n2,3\n3,5\n", "first column may hold labels or data.*--labels both"),
        ("1.5,2\n3o,4\n5,6\n", "row 2, column 1: '3o' is not a number"),
        ("1.5,2x\n3,4\n5,6\n", "row 1, column 2: '2x' is not a number"),
        ("Simulated data\n1.5 2 3\n3.5 4 5\n", "column 3: the header has no label"),
        ("name,x,kind\na,1,oak\nb,2,ash\n", "row 2, column 3.*whole column is text"),
        ("name,x,y\na,1,2\nb,inf,4\n", "row 'b', column 'x': inf"),
        ("name,x,y\na,1,2\nb,-,4\n", "row 3, column 2: '-' is not a number"),
    ],
)
def test_features_are_never_guessed_at(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text, metric="euclidean")


@pytest.mark.parametrize(
    ("text", "warning"),
    [("1.5,2\n,\n3,4\n", "row 2: skipped an empty row"), ("a,1,2\nTotal,1,2\n", "'Total'")],
)
def test_a_doubtful_row_of_features_is_announced(read, text, warning):
    with pytest.warns(UserWarning, match=warning):
        assert read(text, metric="euclidean")[0].shape == (2, 2)


def test_the_zebrafish_recording_reads_as_numpy_reads_it(data_file):
    path = data_file("zebrafish/zf1.ca2")
    assert_array_equal(read_table(path).values, np.loadtxt(path))


@pytest.mark.parametrize(
    "text",
    [
        ",é,b c,d\né,–\nb c,1.5*,–\nd,2,3***,–\n*P < 0.05, ***P < 0.001\n",
        CLEAN + "\nTable 2. Distances between sites\nThere were 3 sites, in all\n",
        ",é,b c,d\né,*,1.5,2\nb c,,*,3\nd,,,*\nValues are means of 3 seasons.\n",
        "é,1.5,2\n\nb c,3\n\nd\n",
    ],
)
def test_a_printed_table_has_marks_and_notes(read, text):
    views = read(text)
    assert views.labels == ["é", "b c", "d"]
    assert_array_equal(views[0], MATRIX)
