"""A release's programs still run, and its models still open."""

import json
import pickle

import matplotlib
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

import jofc
from tests.promises.store_release import parameters


def test_every_call_takes_the_same_arguments(release):
    for name, promised in json.loads((release / "calls.json").read_text()).items():
        today = parameters(*name.split(":"))
        by_position = [entry for entry in promised if entry[1].startswith("POSITIONAL")]
        assert today[: len(by_position)] == by_position, name
        assert all(entry in today for entry in promised), name
        added = [entry for entry in today if entry not in promised]
        assert all(default or kind.startswith("VAR") for _, kind, default in added), name


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_program_of_its_manual_runs(release):
    matplotlib.use("agg")
    names = {"__name__": "program"}
    exec(compile((release / "program.py").read_text(), "program.py", "exec"), names)
    assert names["model"].embedding_.shape == (3, 200, 2)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize("suffix", ["npz", "pickle"])
def test_its_models_open_whole(release, suffix):
    names = [path.name.removesuffix("_expected.npz") for path in release.glob("*_expected.npz")]
    assert len(names) >= 3
    for name in names:
        assert_opens_whole(release, name, suffix)


def assert_opens_whole(release, name, suffix):
    path = release / f"{name}.{suffix}"
    stored = jofc.load(path) if suffix == "npz" else pickle.loads(path.read_bytes())
    stored.save("again.npz")
    for model in (stored, jofc.load("again.npz")):
        expected = dict(np.load(release / f"{name}_expected.npz"))
        if "new" in expected:
            assert_allclose(model.transform(expected.pop("new")), expected.pop("placed"), atol=1e-5)
        for attribute, value in expected.items():
            assert_array_equal(getattr(model, attribute), value)
        assert len(model.schema_.names) == 3
        assert model.incommensurability_.shape == (12,)
        assert model.history_["stress"][-1] == model.stress_
        assert clone(model).get_params() == model.get_params()


@pytest.mark.since("1e97d20")
def test_its_pickled_views_and_results_open_whole(release):
    views, audited, matched = (
        pickle.loads((release / f"{name}.pickle").read_bytes())
        for name in ("views", "audit", "match")
    )
    assert views.names == audited.names == ["genetic", "habitat", "diet"]
    assert len(views.readings) == 3
    assert jofc.JOFC().fit(views).schema_.labels == views.labels
    flagged = audited.objects.query("flagged").index
    assert sorted(flagged) == ["site07", "site19", "site42"]
    assert (audited.status, audited.fdr, len(audited.views)) == ("ok", 0.05, 3)
    assert (matched.status, matched.n_known, len(matched.pairs)) == ("ok", 30, 30)
    # Fields that were added later need a value too.
    assert audited.status in repr(audited)
    assert matched.status in repr(matched)
