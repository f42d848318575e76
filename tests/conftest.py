import gc
import os
from pathlib import Path

import pytest

_OBJECTS_PER_COLLECTION = 100_000


def pytest_configure():
    # The imports make millions of objects, which Python would otherwise visit over and over.
    gc.set_threshold(_OBJECTS_PER_COLLECTION)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session")
def data_file():
    """The path of a public data file under JOFC_DATA_DIR. The test skips if it is absent."""

    def find(name):
        path = Path(os.environ.get("JOFC_DATA_DIR", "data"), name).resolve()
        if not path.exists():
            pytest.skip(f"{name} is not under JOFC_DATA_DIR")
        return path

    return find
