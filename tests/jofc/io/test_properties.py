import warnings

import numpy as np
import pytest

from jofc import JOFC, read_views
from tests.jofc.io.samples import LABELLED, WRITERS, distances, write


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", WRITERS)
def test_every_format_round_trips(tmp_path, name):
    for seed, n in enumerate([6, 7, 12]):
        frame = distances(seed, n)
        WRITERS[name](tmp_path / name, frame)
        views = read_views(tmp_path / name)
        assert views.labels == (list(frame.index) if name in LABELLED else None)
        # A workbook keeps 16 digits.
        np.testing.assert_allclose(views[0], frame, rtol=1e-15 * name.endswith("xlsx"))


@pytest.mark.parametrize("name", WRITERS)
def test_a_truncated_or_garbled_file_gives_one_line_and_no_other_exception(tmp_path, name):
    path, random = tmp_path / name, np.random.default_rng(0)
    WRITERS[name](path, distances())
    whole, refusals = path.read_bytes(), 0
    for trial in range(24):
        at = random.integers(len(whole))
        junk = bytes(random.choice(list(b'\0\n",;\t #-.x9\xff'), 2).tolist())
        write(path, whole[:at] + (junk + whole[at + 2 :]) * (trial % 2))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                read_views(path)
        except (ValueError, MemoryError) as error:
            assert str(path) in str(error) and "\n" not in str(error)
            refusals += 1
    assert refusals


@pytest.mark.parametrize("seed", range(3))
def test_order_and_units_change_only_the_order_and_the_scale(tmp_path, seed):
    random = np.random.default_rng(seed)
    frames = {
        name: distances(seed, 12) + 0.1 * distances(i + 5, 12) for i, name in enumerate("abc")
    }

    def fitted(names, unit, shuffle):
        for name in names:
            rows, columns = (random.permutation(12) if shuffle else slice(None) for _ in range(2))
            (unit * frames[name].iloc[rows, columns]).to_csv(tmp_path / f"{name}.csv")
        views = read_views([tmp_path / f"{name}.csv" for name in names])
        points = JOFC(tol=1e-13).fit(views).embedding_
        return points[np.argsort(views.names)][:, np.argsort(views.labels)] / unit

    np.testing.assert_allclose(fitted("cab", 1e3, True), fitted("abc", 1, False), atol=1e-4)
