import importlib
import shutil
import socket
import sys

import pytest

from jofc_experiments.tracking.store import Store


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    """No test logs to the user's tracking server, or writes into the checkout."""
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory):
    Store(folder := tmp_path_factory.mktemp("store")).connect()
    return folder


@pytest.fixture
def store(empty_store, tmp_path):
    """An empty store in `results`. A copy saves the second that MLflow takes to make one."""
    shutil.copytree(empty_store, tmp_path / "results", dirs_exist_ok=True)


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a user's file into the working folder. Its modules are then imported anew."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    packages = set()

    def forget_modules():
        for name in [name for name in sys.modules if name.partition(".")[0] in packages]:
            del sys.modules[name]

    def write_file(name, text):
        (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        importlib.invalidate_caches()
        if path.suffix == ".py":
            packages.add(name.partition("/")[0].removesuffix(".py"))
            forget_modules()

    yield write_file
    forget_modules()
