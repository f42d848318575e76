from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_equal

from jofc import INDSCAL, JOFC, load, model_archive
from tests.jofc import reference as ref

STORED = Path(__file__).parent / "stored" / "model_v1.npz"
MODELS = {
    "plain": JOFC(),
    "arrays": JOFC(w=ref.GENERAL_WEIGHTS, init=ref.clouds(p=2), normalize=True),
    "auto": JOFC(np.int64(3), w="auto", dtype="float32", random_state=0),
    "landmarks": JOFC(metric=["euclidean", "cityblock", "euclidean"], n_landmarks=20),
    "rank": JOFC(normalize="rank"),
    "indscal": INDSCAL(constraint="idioscal"),
}


@pytest.mark.parametrize("name", MODELS)
def test_a_loaded_model_is_the_saved_one(name, tmp_path):
    model = MODELS[name]
    views = ref.noisy_views() if model.metric == "precomputed" else ref.clouds()
    model.fit(views).save(tmp_path / "model.npz")
    loaded = load(tmp_path / "model.npz")
    assert type(loaded) is type(model)
    assert_equal(vars(loaded), vars(model))
    if isinstance(model, JOFC):
        assert_equal(loaded.transform(views), model.transform(views))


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
    content = model_archive.read_archive(STORED)
    del content["fitted"][lost]
    model_archive.write_archive(tmp_path / "model.npz", content)
    with pytest.raises(ValueError, match="damaged"):
        load(tmp_path / "model.npz")


def test_a_newer_format_asks_for_an_upgrade(tmp_path):
    model_archive.write_archive(tmp_path / "model.npz", {"format_version": 3})
    with pytest.raises(ValueError, match=r"format version 3 .* upgrade"):
        load(tmp_path / "model.npz")


def test_a_failed_write_leaves_the_earlier_file(tmp_path):
    path = tmp_path / "model.npz"
    path.write_bytes(b"earlier")
    with pytest.raises(ValueError, match="allow_pickle"):
        model_archive.write_archive(path, {"objects": np.array([{}])})
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"earlier"]


@pytest.mark.parametrize(("normalize", "version"), [(True, 1), ("rank", 2)])
def test_only_a_model_that_an_older_reader_would_misread_has_version_2(
    normalize, version, tmp_path
):
    JOFC(normalize=normalize).fit(ref.noisy_views()).save(tmp_path / "model.npz")
    assert model_archive.read_archive(tmp_path / "model.npz")["format_version"] == version
