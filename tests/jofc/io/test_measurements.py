"""Rows and columns that are no measurements, in either orientation, and tables that have none."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from jofc import JOFC, read_views
from jofc.io.measurements import only_measurements
from jofc.io.new_objects import read_new_objects
from jofc.io.tables.file_table import ROWS, FileTable
from jofc.io.tables.options import ReadOptions
from tests.jofc.io.test_advice import follow, read
from tests.jofc.io.test_table_cases import BRAY, CASES, COUNTS

GENERA = ["Abra", "Nereis", "Mya", "Cerastoderma", "Hydrobia", "Corophium"]
KINDS = ["alba", "minor", "major", "nana", "rubra"]
SPECIES = [f"{genus} {kind}" for genus in GENERA for kind in KINDS]
ORGANS = ["liver", "brain", "heart", "lung", "skin", "gut"]
ORGANS += ["bone", "eye", "ear", "toe", "blood", "spleen"]
NAMED = COUNTS.set_axis(SPECIES).set_axis(ORGANS, axis=1)
"""Without a series of names, which would betray a stray one."""
SHARES = (100 * NAMED / NAMED.sum()).round(2)
LENGTHS = np.random.default_rng(0).integers(200, 5000, 30)
TIDE = [1, 2] * 6


def with_rows(table, **rows):
    return pd.concat([table, pd.DataFrame(rows, table.columns).T])


def ranks(table):
    """The kingdom, and then each genus and its species in turn."""
    blocks = [table.sum().to_frame("Animalia").T]
    for at, genus in enumerate(GENERA):
        species = table.iloc[5 * at : 5 * at + 5]
        blocks += [species.sum().to_frame(genus).T, species]
    return blocks


def after_a_gap(table, **rows):
    return with_rows(with_rows(table, **{"": [""] * 12}), **rows)


NESTED = ranks(NAMED)
RARE = NAMED.copy()
RARE.iloc[[1, 2]] = [1] + [0] * 11
"""With two species that agree by chance."""
THIN = NAMED.copy()
THIN.iloc[10:15] = np.eye(5, 12, dtype=int)
"""With a genus that is too rare to prove anything."""
LONE = NAMED[-1:]
SOME = pd.concat([NAMED[:25], LONE])
PROVEN = {
    "a length": (NAMED.assign(gene_length=LENGTHS), NAMED),
    "positions": (COUNTS.assign(start=LENGTHS * 999, end=LENGTHS * 999 + 80), COUNTS),
    "percentages": (COUNTS.join((100 * COUNTS / COUNTS.sum()).add_suffix(" (%)")), COUNTS),
    "fractions first": ((NAMED / NAMED.sum()).add_prefix("f.").join(NAMED.add_prefix("k.")), NAMED),
    "STAR": (with_rows(NAMED, N_unmapped=TIDE, N_noFeature=TIDE), NAMED),
    "totals": (with_rows(NAMED, Alle=NAMED.sum()).assign(Summe=lambda t: t.sum(axis=1)), NAMED),
    "a mean": (COUNTS.assign(mean=COUNTS.mean(axis=1)), COUNTS),
    "ranks above": (pd.concat(NESTED), NAMED),
    "subtotals below": (pd.concat(NESTED)[::-1], NAMED[::-1]),
    "subtotals of rare species": (pd.concat(ranks(RARE)[1:-2]), RARE[:25]),
    "a rare rank": (pd.concat(ranks(THIN)), THIN),
    "a rank with one member": (pd.concat([*NESTED[1:-2], LONE.set_axis(["Lone"]), LONE]), SOME),
    "rounded ranks": ((100 * pd.concat(NESTED) / NAMED.sum()).round(2), SHARES),
    "rank by rank": (pd.concat([NESTED[0], *NESTED[1::2], *NESTED[2::2]]), NAMED),
    "a scattered sum": (with_rows(NAMED[:8], Some=NAMED[1:8:3].sum()), NAMED[:8]),
    "a known variable": (with_rows(COUNTS, depth=TIDE), COUNTS),
    "after shares": (with_rows(SHARES, Tide=TIDE, Wind=TIDE[::-1]), SHARES),
    "factors": (after_a_gap(NAMED, Year=TIDE, Tide=TIDE), NAMED),
    "factors with text": (after_a_gap(NAMED, Creek=list("AB") * 6, Tide=TIDE), NAMED),
    "groups": (pd.concat([with_rows(NAMED[:0], Group=list("AB") * 6), NAMED]), NAMED),
}
DOUBTFUL = {
    "an odd sample": (COUNTS.assign(kb=LENGTHS / 1000), COUNTS),
    "two measures": (NAMED.join(NAMED.div(LENGTHS, axis=0).add_suffix("_TPM")), NAMED),
    "a stray name": (with_rows(COUNTS, Tide=TIDE), COUNTS),
    "a name with a comma": (with_rows(COUNTS, **{"Tide, high+low": TIDE}), COUNTS),
    "fractions among counts": (with_rows(NAMED, Mud=np.linspace(0.1, 0.9, 12)), NAMED),
    "after a gap": (after_a_gap(NAMED, Tide=TIDE), NAMED),
    "unidentified reads": (with_rows(NAMED, UNCLASSIFIED=TIDE), NAMED),
}


@pytest.fixture(params=["samples in rows", "samples in columns"])
def saved(request, tmp_path):
    """From a table with samples in its columns, to its file and the flags that it needs."""

    def save(table):
        is_turned = request.param == "samples in columns"
        (table if is_turned else table.T).to_csv(tmp_path / "table.csv")
        return [tmp_path / "table.csv"], f"{BRAY} --transpose" if is_turned else BRAY

    return save


@pytest.mark.parametrize("name", PROVEN)
def test_what_the_file_proves_to_be_no_measurement_is_left_out(saved, name):
    table, expected = PROVEN[name]
    views, said = read(*saved(table))
    assert_allclose(views[0].table.values, expected.T)
    assert "left out" in said or "header of 2 rows" in views[0].reading


@pytest.mark.parametrize("name", DOUBTFUL)
def test_a_doubt_names_the_flag_for_each_answer(saved, name):
    table, expected = DOUBTFUL[name]
    assert_allclose(follow(*saved(table), "leave them out")[0], expected.T)
    whole = table.drop(index="", errors="ignore").astype(float)
    assert_allclose(follow(*saved(table), "are measurements")[0], whole.T)


@pytest.mark.parametrize("name", ["a length", "percentages", "STAR", "ranks above"])
def test_what_was_left_out_can_be_kept(saved, name):
    table = PROVEN[name][0]
    assert_allclose(follow(*saved(table), "are measurements")[0], table.T)


def test_ranks_in_no_order_are_pointed_out(saved):
    assert "'Animalia'" in read(*saved(pd.concat(NESTED).sample(frac=1, random_state=0)))[1]


def test_a_sum_among_measurements_of_many_kinds_is_only_pointed_out(tmp_path):
    scores = pd.DataFrame(np.random.default_rng(0).integers(20, 99, (30, 2)), SPECIES, ["a", "b"])
    scores.assign(both=scores.sum(axis=1)).to_csv(path := tmp_path / "scores.csv")
    assert read([path], "--metric euclidean")[0][0].table.columns == ["a", "b", "both"]
    assert_array_equal(follow([path], "--metric euclidean", "leave them out")[0], scores)


PLAIN = {
    "counts": COUNTS,
    "names": NAMED,
    "shares": SHARES,
    "a control": COUNTS.rename(columns={"S12": "Control"}),
    "the rest": COUNTS.rename(index={"t29": "Other"}),
    "two visits": NAMED.add_suffix("_before").join(
        NAMED[::-1].set_axis(SPECIES).add_suffix("_end")
    ),
    "two groups": after_a_gap(COUNTS[:20], **COUNTS[20:].T),
    "reads left at a rank": NAMED.set_axis(["a;b", "a;b;c", *SPECIES[2:]]),
}


@pytest.mark.parametrize("name", PLAIN)
def test_a_plain_table_is_read_whole_and_in_silence(saved, name):
    views, said = read(*saved(PLAIN[name]))
    assert not said and views[0].table.values.shape == (PLAIN[name].shape[1], 30)


def test_measurements_of_many_kinds_may_have_any_names(tmp_path):
    names = ["age", "x1", "x2", "x3", "x4", "x5", "x6", "depth", "total"]
    values = np.random.default_rng(0).normal(10, 2, (30, 9))
    pd.DataFrame(values, SPECIES, names).to_csv(tmp_path / "a.csv")
    assert not read([tmp_path / "a.csv"], "--metric euclidean")[1]


def test_chance_sums_among_small_counts_raise_no_alarm():
    rng, options = np.random.default_rng(0), ReadOptions(metric="braycurtis")
    for trial in range(150):
        n, p = rng.integers(2, 13), rng.integers(3, 31)
        counts = rng.poisson(np.exp(rng.normal(rng.uniform(-2, 2), 1, p)), (n, p)).astype(float)
        shares = counts / counts.sum(axis=1, keepdims=True).clip(1)
        values = [counts, np.sign(counts), 25 * counts, shares, shares.round(2)][trial % 5]
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            only_measurements(FileTable("table", values, ORGANS[:n], SPECIES[:p]), options, ROWS)


@pytest.mark.filterwarnings("error")
def test_rows_are_skipped_alike_in_text_and_in_a_data_frame(tmp_path):
    NAMED.to_csv(tmp_path / "a.csv")
    NAMED.to_parquet(tmp_path / "a.parquet")
    for path in (tmp_path / "a.csv", tmp_path / "a.parquet"):
        options = {"metric": "bray", "transpose": True, "skip_columns": "l*"}
        views = read_views(path, skip_rows="Abra*+Mya alba", **options)
        assert views[0].shape == (10, 24)
        with pytest.raises(ValueError, match="has no row 'Ulva'"):
            read_views(path, skip_rows="Ulva", **options)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("keep", [None, "*"])
def test_new_objects_keep_the_features_that_the_model_was_fitted_to(keep):
    path = CASES / "htseq.tsv"
    model = JOFC(max_iter=2).fit(read_views(path, metric="bray", transpose=True, keep=keep))
    (new,) = read_new_objects([str(path)], model.schema_, transpose=True)
    assert new.columns == model.schema_.columns[0] and len(new.columns) == (35 if keep else 30)
