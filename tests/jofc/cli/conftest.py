import re
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

from jofc.cli import main

EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.fixture
def jofc(tmp_path, monkeypatch, capsys):
    """Run a command line in a folder that holds a copy of the example files."""
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def run(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        # Whichever test fits first on a new machine hears of the compiling.
        err = re.sub(r"jofc: compiling .*\n", "", err)
        return SimpleNamespace(status=status, out=out, err=err)

    return run
