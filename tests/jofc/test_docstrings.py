"""The examples in the library's docstrings run, and each public function has one."""

import doctest
import inspect
import pkgutil
from importlib import import_module

import matplotlib
import pytest

import jofc

PUBLIC = ["jofc", "jofc.io", "jofc.analysis", "jofc.dissimilarity", "jofc.metrics", "jofc.plots"]
PUBLIC += ["jofc.reference", "jofc.reports", "jofc.weights"]
MODULES = [found.name for found in pkgutil.walk_packages(jofc.__path__, "jofc.")]


def public_calls(module):
    """Its functions and estimators. The types of results are shown where they are returned."""
    own = [n for n, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__]
    for name in getattr(module, "__all__", own):
        found = getattr(module, name)
        if not name.startswith("_") and (inspect.isfunction(found) or hasattr(found, "fit")):
            yield name, found


def test_every_example_gives_what_it_shows(tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    names = [name for name in MODULES if name != "jofc.__main__"]
    results = {name: doctest.testmod(import_module(name), optionflags=flags) for name in names}
    assert [name for name, result in results.items() if result.failed] == []
    assert results["jofc.estimator"].attempted


@pytest.mark.parametrize("module", PUBLIC)
def test_every_public_call_describes_its_parameters_and_has_an_example(module):
    calls = dict(public_calls(import_module(module)))
    assert calls
    for name, call in calls.items():
        assert "Parameters\n" in inspect.getdoc(call), name
        assert ">>>" in inspect.getdoc(call), name
