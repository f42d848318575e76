import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data_file():
    """The path of a public data file under JOFC_DATA_DIR. The test skips if it is absent."""

    def find(name):
        path = Path(os.environ.get("JOFC_DATA_DIR", "data"), name).resolve()
        if not path.exists():
            pytest.skip(f"{name} is not under JOFC_DATA_DIR")
        return path

    return find
