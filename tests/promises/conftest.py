import tarfile
from pathlib import Path

import pytest


@pytest.fixture(params=["fc53334"])
def release(request, tmp_path, monkeypatch):
    """The folder that `store_release.py` filled. The test runs beside its unpacked archives."""
    folder = Path(__file__).with_name(request.param)
    for path in folder.glob("*.tar.xz"):
        with tarfile.open(path) as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)  # Since 3.11.4.
            archive.extractall(tmp_path)
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    monkeypatch.chdir(tmp_path)
    return folder
