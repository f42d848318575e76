from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_equal
from scipy import sparse

from jofc import INDSCAL, JOFC, load, saved_models
from tests.jofc import reference as ref

STORED = Path(__file__).parent / "stored" / "model_v1.npz"
MODELS = {
    "plain": JOFC(),
    "arrays": JOFC(w=ref.GENERAL_WEIGHTS, init=ref.clouds(p=2), normalize=True),
    "auto": JOFC(np.int64(3), w="auto", dtype="float32", random_state=0),
    "landmarks": JOFC(metric=["euclidean", "cityblock", "euclidean"], n_landmarks=20),
    "rank": JOFC(normalize="rank"),
    "ordinal": JOFC(ordinal=True, n_init=2, random_state=0),
    "ordinal indscal": INDSCAL(ordinal=True, metric="hamming"),
    "indscal": INDSCAL(constraint="idioscal"),
    "robust": JOFC(robust=True),
    "regression": INDSCAL(placing="regression"),
}


@pytest.mark.parametrize("name", MODELS)
def test_a_loaded_model_is_the_saved_one(name, tmp_path):
    model = MODELS[name]
    views = ref.noisy_views() if model.metric == "precomputed" else ref.clouds().round(1)
    model.fit(views).save(tmp_path / "model.npz")
    loaded = load(tmp_path / "model.npz")
    assert type(loaded) is type(model)
    assert_equal(vars(loaded), vars(model))
    assert_equal(loaded.transform(views), model.transform(views))


class Annotated(JOFC):
    def __init__(self, note="none", w=3.0):
        super().__init__(w=w)
        self.note = note

    def fit(self, views, y=None):
        self.count_, self.helper_ = len(views), object()
        return super().fit(views)


def test_a_subclass_is_saved_as_the_estimator_that_it_derives_from(tmp_path):
    views, path = ref.noisy_views(), tmp_path / "model.npz"
    model = Annotated().fit(views)
    with pytest.warns(UserWarning, match="helper_ is not saved"):
        model.save(path)
    loaded = load(path)
    assert (type(loaded), loaded.w, loaded.count_) == (JOFC, 3.0, 3)
    assert_equal(loaded.transform(views), model.transform(views))


def test_a_subclass_that_was_stored_under_its_own_name_loads(tmp_path):
    content = saved_models.read_archive(STORED) | {"estimator": "Annotated"}
    content["options"]["note"] = "mine"
    saved_models.write_archive(tmp_path / "model.npz", content)
    assert_equal(vars(load(tmp_path / "model.npz")), vars(load(STORED)))


def test_a_sparse_table_is_stored_as_it_is(tmp_path):
    table = sparse.random_array((5, 9), density=0.3, format="csr", rng=0)
    saved_models.write_archive(tmp_path / "model.npz", {"format_version": 3, "table": table})
    assert (saved_models.read_archive(tmp_path / "model.npz")["table"] != table).nnz == 0


def test_a_stored_model_of_format_1_loads_and_places_a_point():
    """The file is a fit of a 3 x 4 rectangle's corners, as distances and as a table."""
    model = load(STORED)
    placed = model.transform({"distances": [[2.5] * 4], "table": [[1.5, 2.0]]})
    assert_allclose(abs(model.embedding_), np.tile([2, 1.5], (2, 4, 1)), atol=1e-9)
    assert_allclose(placed, 0, atol=1e-6)


def test_a_damaged_file_gives_one_clear_error_or_the_same_model(tmp_path):
    whole, path, random = STORED.read_bytes(), tmp_path / "model.npz", np.random.default_rng(0)
    for at in random.integers(len(whole), size=100):
        path.write_bytes(whole[:at])
        with pytest.raises(ValueError, match="not a jofc model, or a damaged one"):
            load(path)
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 255]) + whole[at + 1 :])
        try:
            assert_equal(vars(load(path)), vars(load(STORED)))
        except ValueError as error:
            assert "damaged" in str(error)


@pytest.mark.parametrize("lost", ["embedding_", "schema_", "scales_", "w_"])
def test_an_incomplete_model_is_refused(lost, tmp_path):
    content = saved_models.read_archive(STORED)
    del content["fitted"][lost]
    saved_models.write_archive(tmp_path / "model.npz", content)
    with pytest.raises(ValueError, match="damaged"):
        load(tmp_path / "model.npz")


def test_a_newer_format_asks_for_an_upgrade(tmp_path):
    saved_models.write_archive(tmp_path / "model.npz", {"format_version": 5})
    with pytest.raises(ValueError, match=r"format version 5 .* upgrade"):
        load(tmp_path / "model.npz")


def test_a_failed_write_leaves_the_earlier_file(tmp_path, monkeypatch):
    def fill_the_disk(file, **arrays):
        file.write(b"half")
        raise OSError("No space left on device")

    monkeypatch.setattr(np, "savez", fill_the_disk)
    path = tmp_path / "model.npz"
    path.write_bytes(b"earlier")
    with pytest.raises(OSError, match="No space"):
        saved_models.write_archive(path, {"numbers": np.ones(3)})
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"earlier"]


@pytest.mark.parametrize(
    ("options", "version"),
    [
        ({"normalize": True}, 1),
        ({"normalize": "rank"}, 2),
        ({"ordinal": True}, 3),
        ({"robust": True}, 4),
        ({"placing": "regression"}, 4),
    ],
)
def test_a_model_has_the_lowest_version_that_holds_it(options, version, tmp_path):
    JOFC(**options).fit(ref.noisy_views()).save(tmp_path / "model.npz")
    assert saved_models.read_archive(tmp_path / "model.npz")["format_version"] == version
