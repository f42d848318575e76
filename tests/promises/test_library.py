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
@pytest.mark.parametrize("name", ["jofc", "landmarks", "indscal"])
def test_a_stored_model_opens_whole(release, name, suffix):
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
