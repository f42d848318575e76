import pandas as pd
import pytest
import rdata
from numpy.testing import assert_array_equal

from jofc import read_views
from tests.jofc.io.samples import write

pytestmark = pytest.mark.filterwarnings("error")

MATRIX = [[0, 1.5, 2], [1.5, 0, 3], [2, 3, 0]]
PAIRS = [("a", "b", 1.5), ("a", "c", 2), ("b", "c", 3)]


@pytest.fixture
def read(tmp_path):
    def from_pattern(header, row, **options):
        rows = [row.format(a=a, b=b, d=d, i=i) for i, (a, b, d) in enumerate(PAIRS, 1)]
        return read_views(write(tmp_path / "pairs.txt", "\n".join([header, *rows])), **options)

    return from_pattern


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("x,y,n_loci,Fst,p.value", "{a},{b},80{i},{d},0.0{i}"),
        ("x,y,bray,pValue", "{a},{b},{d},0.0{i}"),
        ("x,y,distance_se,distance", "{a},{b},0.{i},{d}"),
        ('"","x","y","dist","n"', '"{i}","{a}","{b}",{d},7'),
        ("x y dist n", "{i} {a} {b} {d} 7"),
        (",level_0,level_1,0", "{i},{a},{b},{d}"),
        ("Id,Source,Target,Label,Weight", "{i},{a},{b},road {i},{d}"),
        ("#x\ty\tp\tdistance", "{a}\t{b}\t0.{i}\t{d}"),
        ("Weight,Type,Source,Target", "{d},Undirected,{a},{b}"),
        ("from,to,0.0", "{a},{b},{d}"),
        ("", "{a},{b},{d},measured twice"),
        ("", "{a} {b} {{'colour': 'red', 'weight': {d}}}"),
    ],
)
def test_the_labels_and_the_value_are_found_among_other_columns(read, header, row):
    views = read(header, row)
    assert views.labels == ["a", "b", "c"]
    assert_array_equal(views[0], MATRIX)


@pytest.mark.parametrize(
    ("header", "listed", "choice"),
    [
        ("", "3, 4", 4),
        ("x,y,jaccard,bray", "'jaccard', 'bray'", "Bray"),
        ("x,y,similarity,distance", "'similarity', 'distance'", "distance"),
    ],
)
def test_of_two_possible_values_the_user_chooses(read, header, listed, choice):
    with pytest.raises(ValueError, match=f"{listed}; choose one with --value-column"):
        read(header, "{a},{b},0.{i},{d}")
    assert_array_equal(read(header, "{a},{b},0.{i},{d}", value_column=choice)[0], MATRIX)
    with pytest.raises(ValueError, match=f"'z' is not one column of numbers.*{listed}"):
        read(header, "{a},{b},0.{i},{d}", value_column="z")


def test_a_measure_that_is_passed_over_is_named(read):
    with pytest.warns(UserWarning, match="from 'distance' and not from 'bray'"):
        read("x,y,bray,distance", "{a},{b},0.{i},{d}")


@pytest.mark.parametrize("heading", ["similarity", "cosine_sim", "Pearson r", "identity"])
def test_a_heading_that_names_a_similarity_is_believed(read, heading):
    with pytest.raises(ValueError, match=f"holds similarities.*'{heading}'; use --convert"):
        read(f"x,y,{heading}", "{a},{b},0.{i}")
    assert read(f"x,y,{heading}", "{a},{b},0.{i}", convert="similarity")[0][0, 1] == 0.9


@pytest.mark.parametrize("text", ["a,b,0\na,c,2\nb,c,3\n", "id1,id2,distance\n7,8,0\n7,9,2\n8,9,3"])
def test_a_first_pair_at_zero_is_no_header(tmp_path, text):
    assert read_views(write(tmp_path / "pairs.csv", text))[0][0].tolist() == [0, 0, 2]


def test_objects_that_are_named_like_columns_of_pairs_stay_objects(tmp_path):
    path = write(tmp_path / "m.csv", "source,target,distance\n0,1,2\n1,0,3\n2,3,0\n")
    assert read_views(path).labels == ["source", "target", "distance"]
    with pytest.raises(ValueError, match="is no list of pairs"):
        read_views(path, value_column="distance")


def test_a_data_frame_may_list_pairs(tmp_path):
    frame = pd.DataFrame(PAIRS, columns=["x", "y", "d"]).astype({"x": object, "y": object})
    frame.set_index(["x", "y"]).to_parquet(tmp_path / "pairs.parquet")
    rdata.write_rds(tmp_path / "pairs.rds", frame.set_axis(frame.columns.astype(object), axis=1))
    assert_array_equal(read_views(sorted(tmp_path.iterdir())).arrays, [MATRIX, MATRIX])


def test_the_suffix_tells_a_short_list_of_numbered_edges_from_a_matrix(tmp_path):
    views = read_views(write(tmp_path / "ring.edgelist", "0 1 1.5\n1 2 3\n2 0 2\n"))
    assert_array_equal(views[0], MATRIX)
