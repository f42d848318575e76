import shutil
import tarfile
from pathlib import Path

import pytest

RELEASES = ["fc53334", "1e97d20", "0512f4b"]


@pytest.fixture
def release(request, tmp_path, monkeypatch):
    """The folder that `store_release.py` filled. The test runs beside its unpacked archives."""
    folder = Path(__file__).with_name(request.param)
    for path in folder.glob("*.tar.xz"):
        with tarfile.open(path) as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)  # Since 3.11.4.
            archive.extractall(tmp_path)
    if (folder / "examples").exists():  # Later releases have them in an archive.
        shutil.copytree(folder / "examples", tmp_path / "examples")
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    monkeypatch.chdir(tmp_path)
    return folder


def pytest_generate_tests(metafunc):
    """A test marked `since(NAME)` is about something that earlier releases did not have."""
    if "release" in metafunc.fixturenames:
        since = metafunc.definition.get_closest_marker("since")
        first = RELEASES.index(since.args[0]) if since else 0
        metafunc.parametrize("release", RELEASES[first:], indirect=True)
