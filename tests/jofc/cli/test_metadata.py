import pandas as pd
import pytest

from jofc.reports.metadata import read_metadata
from tests.jofc.cli.pages import Page


def read(tmp_path, text, labels=("a", "b", "c")):
    (tmp_path / "about.txt").write_text(text)
    return read_metadata(str(tmp_path / "about.txt"), [list(labels)])


def test_rows_are_matched_by_label_and_mismatches_are_named(jofc):
    sites = pd.read_csv("sites.csv", index_col=0)
    sites.rename(index={"site05": "site5"})[::-1].to_excel("sites.xlsx")
    result = jofc("embed genetic.csv --metadata sites.xlsx --out fit")
    assert "has no row for 'site05'" in result.err and "no object is labelled 'site5'" in result.err
    columns = Page("fit").columns
    for name in ("region", "altitude"):
        found = dict(zip(columns["object"], columns[name], strict=True))
        assert found == sites[name].to_dict() | {"site05": None}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("id,x\nc,3\na,1.5\nb,NA\n", [1.5, None, 3]),
        ("id;x\na;1,5\nb;2\nc;\n", [1.5, 2, None]),
        ("id,x\na,007\nb,7\nc,8\n", ["007", "7", "8"]),
        ("#SampleID\tx\n#q2:types\tcategorical\na\tgut\nb\tgut\nc\tskin\n", ["gut", "gut", "skin"]),
        ('"x"\n"a" "u v"\n"b" "w"\n"c" NA\n', ["u v", "w", None]),
        ("id,x\n,metres\na,1\nb,n/a\nc,3\n", [1, None, 3]),
        ("x,id\nu,a\nv,b\nw,c\n", ["u", "v", "w"]),
    ],
)
def test_tables_as_tools_write_them(tmp_path, text, expected):
    assert read(tmp_path, text) == {"x": expected}


def test_classes_that_would_become_one_number_stay_apart(tmp_path):
    with pytest.warns(UserWarning, match="'1.1' and '1.10' would be the same number"):
        assert read(tmp_path, "id,x\na,1.1\nb,1.10\nc,2\n") == {"x": ["1.1", "1.10", "2"]}


def test_a_stray_word_among_numbers_is_named(tmp_path):
    with pytest.warns(UserWarning, match="column 'x': read as text because of '1,200'"):
        assert read(tmp_path, "id;x\na;1\nb;2\nc;1,200\n") == {"x": ["1", "2", "1,200"]}


@pytest.mark.parametrize(
    ("text", "labels", "message"),
    [
        ("id,x\na,1\nb,2\na,3\n", "ab", "duplicate row label 'a'"),
        ("id\na\nb\n", "ab", "at least one more column"),
        ("id,x\n1,u\n2,v\n3,w\n", "012", "numbers the objects from 1"),
    ],
)
def test_a_table_that_would_give_wrong_colours_is_refused(tmp_path, text, labels, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, text, labels)
