"""NEXUS, MEGA and Orange, in every layout that their documentation allows."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from jofc import read_views
from tests.jofc.io.samples import distances, write

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ["V. alta", "it's", "a;b", "007", "x[1]", "Zürich_2", "end", "2"]
PARTS = {"lower": np.greater, "upper": np.less, "both": np.not_equal}
COMMENTS = ["", "", "", "[1]", "[it's [nested]; end;]", "[over\ntwo lines]"]


def made_up(random):
    n = random.integers(3, 9)
    matrix = distances(random.integers(100), n).to_numpy().copy()
    matrix[0, 2] = matrix[2, 0] = np.nan
    return n, matrix


def cells(matrix, part, diagonal, missing):
    return [
        [
            (k, missing if np.isnan(value) else repr(value))
            for k, value in enumerate(row)
            if PARTS[part](j, k) or (diagonal and j == k)
        ]
        for j, row in enumerate(matrix.tolist())
    ]


def scattered(words, random):
    """Wrapped anywhere, with comments in between."""
    gaps = [" ", "\t", "\n"]
    return "".join(f"{word}{random.choice(COMMENTS)}{random.choice(gaps)}" for word in words)


@pytest.mark.parametrize(
    ("part", "diagonal", "layout"),
    list(itertools.product(PARTS, [True, False], ["labels", "nolabels", "interleave"])),
)
def test_nexus(tmp_path, part, diagonal, layout):
    for random in np.random.default_rng(0).spawn(5):
        n, matrix = made_up(random)
        quoted = ["'" + name.replace("'", "''") + "'" for name in NAMES[:n]]
        rows = list(zip(quoted, cells(matrix, part, diagonal, "x"), strict=True))
        if layout == "interleave":
            body = "".join(
                " ".join([name, *some]) + "\n"
                for first in range(0, n, 3)
                for name, row in rows
                if (some := [cell for k, cell in row if first <= k < first + 3]) or not first
            )
        else:
            words = ([name] * (layout == "labels") + [c for _, c in row] for name, row in rows)
            body = scattered(itertools.chain(*words), random)
        form = f"format Triangle = {part} {'no' * (not diagonal)}diagonal {layout} missing=x;"
        text = (
            f"#NEXUS\nbegin taxa; dimensions ntax={n};\n"
            f"taxlabels {scattered(quoted, random)}; end;\n"
            "begin data; dimensions nchar=2; format interleave; matrix 5'UTR AC; end;\n"
            f"Begin Distances; {random.choice([form, form.upper()])} matrix\n{body};\nendblock;"
        )
        views = read_views(write(tmp_path / "taxa.txt", text))
        assert views.labels == NAMES[:n]
        assert_array_equal(views[0], matrix)


@pytest.mark.parametrize(("part", "name"), [("lower", "LowerLeft"), ("upper", "upperright")])
def test_mega(tmp_path, part, name):
    for random in np.random.default_rng(0).spawn(10):
        n, matrix = made_up(random)
        labels = [f"t_{j}.{j}" for j in range(n)]
        groups = random.choice(["", "_{north}", "{group=a|year=2020}"], n)
        values = (cell for row in cells(matrix, part, False, "n/c") for _, cell in row)
        text = (
            f"#MEGA\n!Title: t;!Format DataType=distance\n  DataFormat = {name};\n"
            "!Description\n# of sites : 12 [open\n;\n"
            + "".join(f"[{j}] #{labels[j]}{groups[j]}\n" for j in range(n))
            + scattered(values, random)
        )
        views = read_views(write(tmp_path / "taxa.meg", text))
        assert views.labels == labels
        assert_array_equal(views[0], matrix)


@pytest.mark.parametrize("flags", ["axis=1", "labeled", "col_labels", "row_labels col_labels"])
@pytest.mark.parametrize(("part", "diagonal"), [("lower", True), ("lower", False), ("both", True)])
def test_orange(tmp_path, flags, part, diagonal):
    for random in np.random.default_rng(0).spawn(3):
        n, matrix = made_up(random)
        has_rows, has_columns = flags.startswith(("labeled", "row")), "col" in flags
        lines = [f"{n} {flags}" + "\tasymmetric" * (part == "both")]
        lines += ["\t".join(NAMES[:n])] * has_columns
        for name, row in zip(NAMES, cells(matrix, part, diagonal, "nan"), strict=False):
            lines.append("\t".join([name] * has_rows + [cell for _, cell in row]))
        views = read_views(write(tmp_path / "saved.dst", "\n".join(lines)))
        assert views.labels == (NAMES[:n] if has_rows or has_columns else None)
        assert_array_equal(views[0], matrix)


TAXA = "#nexus\nbegin taxa; taxlabels a b c; end;\n"


@pytest.mark.parametrize(
    "text",
    [
        TAXA + "begin distances; format labels=no no diagonal; matrix 1 2 3; end;",
        TAXA + "begin distances; matrix 1 0 2 1 0 3 2 3 0; end;",
        "#mega\nTITLE: the first version\nfree text\n#a\n# b\n#c\n1 2\n3\n",
        "#mega\n!Format DataType=Distance;\n#a\n#b\n#c\n1,0\n2,0 3,0\n",
    ],
)
def test_rarer_spellings(tmp_path, text):
    views = read_views(write(tmp_path / "taxa.txt", text))
    assert views.labels == ["a", "b", "c"]
    assert_array_equal(views[0], [[0, 1, 2], [1, 0, 3], [2, 3, 0]])


def test_each_distances_block_is_a_view(tmp_path):
    block = "begin distances; title {}; format nodiagonal nolabels; matrix {} 2 3; end;\n"
    path = write(tmp_path / "two.nex", TAXA + block.format("p", 1) + block.format("JC", 4))
    views = read_views(path)
    assert views.names == ["p", "JC"] and [view[0, 1] for view in views] == [1, 4]
    assert read_views(f"{path}:JC")[0][0, 1] == 4


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TAXA + "begin trees; tree t = (a,b,c); end;", "no DISTANCES block"),
        (TAXA + "begin distances; matrix a b 1 c 2 3; end;", "row 3: the MATRIX has 6 .* has 9"),
        (TAXA + "begin distances; matrix a 0 b 1 0\nc 2 3x 0; end;", "row 4: '3x' is not a number"),
        ("#mega\n!Format DataType=Nucleotide;\n#a\nACGT\n", "holds nucleotide data"),
        ("#mega\n!Format NTaxa=4;\n#a\n#b\n#c\n1\n2 3\n", "3 labels and announces 4"),
        ("#mega\n#a\n#b\n#c\n1\n2\n", "has 2 values, and .* has 3"),
        ("#mega\n!Format DataFormat=LowerLeft;\n#a\n#b\n#c\n1 2\n3\n", "row 6: .* upper triangle"),
        ("3\tlabelled\na\nb\t1\nc\t2\n", "row 4: the row has 1 values where 2"),
    ],
)
def test_a_fault_is_named(tmp_path, text, message):
    with pytest.raises(ValueError, match=rf"taxa\.txt.*{message}"):
        read_views(write(tmp_path / "taxa.txt", text))
