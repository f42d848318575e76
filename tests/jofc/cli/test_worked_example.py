"""docs/example.md, run on a local copy of the file that it downloads."""

import json
import re
import runpy
import shutil
from pathlib import Path

import pandas as pd

PAGE = Path(__file__).parents[3] / "docs/example.md"
PUBLISHED = {3598: 3599, 3599: 3598, 3655: 3659, 3659: 3655, 3296: 3295}


def test_the_page_gives_the_answer_that_its_command_prints(jofc, data_file):
    page = PAGE.read_text()
    shutil.copy(data_file("lineup/lineup2ex.RData"), ".")
    result = jofc(re.search(r"^jofc (.*)", page, re.MULTILINE)[1])
    quoted = re.search(r"```text\n(.*?)```", page, re.DOTALL)[1].splitlines()
    summary = json.loads(Path("mice/summary.json").read_text())
    assert all(line in result.out for line in quoted) and len(quoted) == len(summary["answer"])
    assert f"{summary['inputs'][0]['sha256']}  lineup2ex.RData" in page
    assert "the picture is poor" in result.err

    named = pd.read_csv("mice/objects.csv", index_col=0).dropna(subset="looks_like")
    assert named.looks_like.to_dict() == {f"Mouse{a}": f"Mouse{b}" for a, b in PUBLISHED.items()}
    assert named["rank"].max() > 5
    runpy.run_path("draw_mice.py")["draw"](Path("mice"), Path("example.png"))
    assert Path("example.png").read_bytes().startswith(b"\x89PNG")


def test_the_page_names_the_exchanges_that_its_program_finds(data_file, tmp_path, monkeypatch):
    page, names = " ".join(PAGE.read_text().split()), {}
    shutil.copy(data_file("brca/BRCA_data.rda"), tmp_path)
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```py\n(.*?)```", PAGE.read_text(), re.DOTALL)[1], names)
    moves = names["found"].relabelling
    pairs = {(a, b) for a, b in zip(moves["label"], moves["belongs_to"], strict=True) if a < b}
    assert len(moves) == 8 and pairs == set(re.findall(r"(A\w{3}) with (A\w{3})", page))
    assert set(moves["view"]) == {"Expression"} and moves["view_is_known"].all()
    assert f"flags {names['found'].objects['flagged'].sum()} of the 348" in page
