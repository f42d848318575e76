import importlib
import socket
import sys

import pytest


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    """No test logs to the user's tracking server, or writes into the checkout."""
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a user's file into the working folder. Its modules are forgotten afterwards."""
    monkeypatch.syspath_prepend(tmp_path)
    packages = set()

    def write_file(name, text):
        (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        importlib.invalidate_caches()
        if path.suffix == ".py":
            packages.add(name.partition("/")[0].removesuffix(".py"))

    yield write_file
    for name in [name for name in sys.modules if name.partition(".")[0] in packages]:
        del sys.modules[name]
