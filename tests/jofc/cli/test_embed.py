import hashlib
import json
import os
import re
import runpy
import shutil
import subprocess
import sys
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

from jofc import __version__, audit, load, notices, read_views
from jofc.reports import outputs
from tests.jofc.cli.pages import Page

VIEWS = ["genetic", "habitat", "diet"]
EMBED = "embed genetic.csv habitat.csv diet.csv --out fit"


def summary():
    return json.loads(Path("fit/summary.json").read_text())


def contents(folder):
    return {path: path.is_dir() or path.read_bytes() for path in Path(folder).rglob("*")}


def test_the_example_finds_its_errors_and_all_outputs_agree(jofc):
    result = jofc(EMBED)
    assert (result.status, result.err) == (0, "")
    assert "In view 'diet', 'site07' looks like 'site19'" in result.out
    assert "View 'diet' disagrees with the rest about 'site42'" in result.out
    table = pd.read_csv("fit/objects.csv", keep_default_na=False)
    flagged = table[table.flagged]
    expected = {"site07": "site19", "site19": "site07", "site42": ""}
    assert dict(zip(flagged.object, flagged.looks_like, strict=True)) == expected
    assert set(flagged["view"]) == set(flagged.departing_view) == {"diet"}
    assert set(table.object[:3]) == set(expected) and list(table["rank"]) == list(range(1, 61))
    assert {row["object"] for row in summary()["audit"]["flagged"]} == set(flagged.object)
    page = Page("fit")
    assert {page.data["labels"][row] for row in page.data["flagged"]} == set(flagged.object)
    assert all(line in result.out and line in page.text for line in summary()["answer"])
    written = {path.name for path in Path("fit").iterdir()}
    assert written == set(outputs.FIT_FILES) - {"bootstrap.csv"}
    power = summary()["audit"]["power"]
    assert power > 0.8 and f"about {power:.0%}" in page.text
    assert summary()["audit"]["suspects"] == [] and "a ranking, not" not in page.text


def test_the_proposed_labels_mend_the_swap_and_leave_with_it(jofc):
    given = Path("diet.csv").read_bytes()
    assert "fit/relabelling.csv" in jofc(EMBED).out and Path("diet.csv").read_bytes() == given
    table = pd.read_csv("fit/relabelling.csv")
    assert table.to_dict("records") == summary()["audit"]["relabelling"]
    assert set(table["view"]) == {"diet"} and "Proposed new labels" in Page("fit").text
    cure = dict(zip(table.current_label, table.proposed_label, strict=True))
    pd.read_csv("diet.csv", index_col=0).rename(index=cure, columns=cure).to_csv("diet.csv")
    assert "relabelling" not in jofc(EMBED).out
    assert [row["object"] for row in summary()["audit"]["flagged"]] == ["site42"]
    assert not Path("fit/relabelling.csv").exists() and "Proposed" not in Page("fit").text


def test_views_that_share_only_a_grouping_get_a_ranking_and_no_all_clear(jofc):
    random = np.random.default_rng(0)
    for name in "ab":
        np.save(name, np.repeat([[0.0], [2.0]], 30, axis=0) + random.normal(size=(60, 4)))
    printed = jofc("embed a.npy b.npy --metric euclidean --out fit").out
    audit, text = summary()["audit"], Page("fit").text
    assert audit["status"] == "ok" and "ranking" in printed
    assert audit["power"] < 0.5  # At most the swaps between the two groups can be seen.
    ranked = pd.read_csv("fit/objects.csv", dtype={"object": str}).sort_values("p").object
    assert [row["object"] for row in audit["suspects"]][:3] == ranked[:3].tolist()
    assert "a ranking, not a finding" in text and f"about {audit['power']:.0%}" in text


@pytest.mark.parametrize(
    ("line", "status", "said"),
    [
        ("embed genetic.csv habitat.csv", "ok", "No object disagrees by more than noise"),
        ("embed genetic.csv diet.csv --no-audit", "not run", "No object was tested"),
        ("embed diet.csv", "too few", "one view"),
    ],
)
def test_no_object_is_named_without_evidence(jofc, line, status, said):
    printed = jofc(f"{line} --out fit").out
    assert said in printed and "'site" not in printed and "'site" not in Page("fit").text
    assert (summary()["audit"]["status"], summary()["audit"]["flagged"]) == (status, [])
    flags = pd.read_csv("fit/objects.csv").flagged
    assert not flags.any() and flags.notna().all() == (status == "ok")


def test_a_borderline_object_is_named_in_every_output_and_not_flagged(jofc, monkeypatch):
    found = audit(read_views(["genetic.csv", "diet.csv"]))
    found.objects.loc["site30", "borderline"] = True
    monkeypatch.setattr(outputs, "audit", lambda *_, **__: found)
    assert "so not flagged: 'site30'." in jofc("embed genetic.csv diet.csv --out fit").out
    table, columns = pd.read_csv("fit/objects.csv"), Page("fit").columns
    assert list(table.object[table.borderline]) == ["site30"]
    assert [row["object"] for row in summary()["audit"]["borderline"]] == ["site30"]
    assert columns["flagged"][2:5] == ["yes", "borderline", "no"]
    assert columns["object"][3] == "site30"


def test_a_rate_that_nothing_can_meet_gives_no_flag_and_no_power(jofc):
    assert (
        "No object disagrees" not in jofc("embed genetic.csv diet.csv --fdr 1e-300 --out fit").out
    )
    assert (summary()["audit"]["flagged"], summary()["audit"]["power"]) == ([], 0)


def test_of_two_views_neither_is_blamed(jofc):
    printed = jofc("embed genetic.csv diet.csv --out fit").out
    assert "'site07' in view 'diet' looks like 'site19' in view 'genetic'" in printed
    assert "The views disagree about 'site42'" in printed


def test_a_poor_picture_says_what_to_try_and_the_cure_works(jofc):
    (pd.read_csv("habitat.csv", index_col=0) ** 3).to_csv("cubed.csv")
    line = "embed genetic.csv habitat.csv cubed.csv --no-audit --out fit --normalize"
    advice = jofc(line).err
    assert "view 'cubed' fits much worse" in advice and "--normalize rank" in advice
    assert "the picture is poor" in summary()["warnings"][0]
    assert jofc(f"{line} rank").err == ""
    assert max(view["stress1"] for view in summary()["views"]) < 0.05
    assert "--ordinal" in advice and jofc(f"{line} --ordinal").err == ""
    assert max(view["stress1"] for view in summary()["views"]) < 0.05

    np.save("deep", np.random.default_rng(0).normal(size=(30, 6)))
    line = "embed deep.npy --metric euclidean --out fit"
    assert "Try more dimensions (--dim is 2)" in jofc(line).err
    assert jofc(f"{line} --dim 6").err == ""


def test_the_starts_that_agree_are_counted_in_every_output(jofc):
    printed = jofc("embed genetic.csv --ordinal --starts 4 --out fit").out
    starts, n_best = summary()["starts"], summary()["n_best_starts"]
    assert n_best == load("fit/model.npz").n_best_starts_ > 1 and summary()["n_starts"] == 4
    assert n_best == sum(start["same_stress"] and start["same_shape"] for start in starts)
    assert min(start["stress1"] for start in starts) == pytest.approx(summary()["stress1"])
    said = f"{n_best} of the 4 starts reached the best solution."
    assert said in printed and said in Page("fit").text

    # The corners of a simplex are alike, so each start draws them in another order.
    np.save("simplex", 1 - np.eye(12))
    assert "Only 1 of the 4 starts" in jofc("embed simplex.npy --starts 4 --out fit").out
    np.save("simplex", 1 - np.eye(4))
    assert "in a different arrangement" in jofc("embed simplex.npy --starts 9 --out fit").out
    assert "starts" not in jofc("embed simplex.npy --out fit").out
    assert (summary()["starts"], summary()["n_best_starts"]) == ([], None)


def test_normalize_alone_leaves_the_next_word_a_file(jofc):
    shutil.copy("diet.csv", "rank")
    for first in ("diet.csv", "rank"):
        jofc(f"embed --normalize {first} genetic.csv --no-audit --out fit")
        assert (summary()["normalize"], summary()["n_views"]) == (True, 2)


def test_each_file_gets_a_line_and_the_readers_flags_reach_it(jofc):
    points = pd.DataFrame(
        np.random.default_rng(0).normal(size=(8, 2)), list("abcdefgh"), ["x", "y"]
    )
    points.T.to_csv("wide.csv")
    pairs = pd.DataFrame(combinations(points.index, 2), columns=["from", "to"])
    pairs.assign(far=7 * pdist(points), near=pdist(points)).to_csv("pairs.csv", index=False)
    flags = "--metric euclidean,precomputed --transpose yes,no --value-column auto,near"
    lines = jofc(f"embed wide.csv pairs.csv {flags} --out fit").out.splitlines()
    assert [line.partition(":")[0] for line in lines[:2]] == ["wide.csv", "pairs.csv"]
    assert [view["reading"] for view in summary()["views"]] == lines[:2]
    assert summary()["stress1"] < 1e-4
    jofc("embed --transpose wide.csv --metric euclidean --out fit")
    assert summary()["n_objects"] == 8


def test_the_result_records_what_made_it(jofc):
    line = "embed genetic.csv diet.csv --no-audit --metadata sites.csv --out fit"
    jofc(line)
    names = ["genetic.csv", "diet.csv", "sites.csv"]
    digests = {name: hashlib.sha256(Path(name).read_bytes()).hexdigest() for name in names}
    assert {one["path"]: one["sha256"] for one in summary()["inputs"]} == digests
    text = Page("fit").text
    assert all(part in text for part in [f"jofc {line}", __version__, *digests.values()])


def test_the_written_stress_is_the_papers_formula_on_the_written_points(jofc):
    jofc(f"{EMBED} --w 3 --dim 3 --no-audit")
    table = pd.read_csv("fit/embedding.csv", converters=dict.fromkeys(["x1", "x2", "x3"], float))
    assert list(table) == ["object", "view", "x1", "x2", "x3"]
    points = [table[table.view == view].iloc[:, 2:].to_numpy() for view in VIEWS]
    given = [squareform(pd.read_csv(f"{view}.csv", index_col=0)) for view in VIEWS]
    fidelity = sum(((pdist(x) - delta) ** 2).sum() for x, delta in zip(points, given, strict=True))
    apart = sum(((x - y) ** 2).sum() for x, y in combinations(points, 2))
    assert summary()["stress"] == pytest.approx(fidelity + 3 * apart)
    np.testing.assert_array_equal(load("fit/model.npz").embedding_, points)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--method indscal", {"method": "indscal", "ordinal": False}),
        ("--method indscal --ordinal", {"method": "indscal", "ordinal": True}),
        ("--landmarks 30 --ordinal", {"n_landmarks": 30, "ordinal": True}),
        ("--landmarks 12 --seed 4", {"n_landmarks": 12, "seed": 4}),
        ("--normalize --dim 1 --dtype float32", {"normalize": True, "n_components": 1}),
        ("--max-iter 2 --tol 0 --starts 2 --threads 1", {"n_iter": 2, "converged": False}),
    ],
)
def test_flags_reach_the_fit(jofc, flags, expected):
    assert jofc(f"{EMBED} {flags} --no-audit --quiet").out == ""
    assert {key: summary()[key] for key in expected} == expected


def test_what_was_missing_is_said_and_kept(jofc):
    pd.read_csv("diet.csv", index_col=0).iloc[1:, 1:].to_csv("diet.csv")
    result = jofc(f"{EMBED} --no-audit")
    (warning,) = summary()["warnings"]
    assert "59 of 1,770 pairs" in warning and "'site01'" in warning
    assert result.err == f"jofc: warning: {warning}\n"
    lacking = pd.read_csv("fit/objects.csv", index_col=0).loc["site01"]
    assert lacking.n_views == 2 and pd.isna(lacking.departing_view)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("embed genetic.csv absent.csv --out fit", "absent.csv: no such file"),
        ("embed genetic.csv new_diet.csv --out fit", "new_diet.csv has 3 rows and 60 columns"),
        ("embed . --out fit", "is a folder"),
        ("embed fit/objects.csv --out fit", "is an input and would be overwritten"),
        ("embed genetic.csv --out diet.csv/fit", "diet.csv is a file"),
        (f"{EMBED} --dim 70", "(--dim) is 70"),
        (f"{EMBED} --dim 0", "not a whole number"),
        (f"{EMBED} --w strong", "neither a number nor auto"),
        (f"{EMBED} --w -1", "w must be"),
        (f"{EMBED} --metric nearness", "nearness"),
        (f"{EMBED} --fdr 5", "not a number between 0 and 1"),
        (f"{EMBED} --fdr 0.1 --no-audit", "not allowed with"),
        (f"{EMBED} --normalize=log", "neither scale nor rank"),
        (f"{EMBED} --metadata absent.csv", "absent.csv: no such file"),
        (f"{EMBED} --metadata survey.csv", "no column holds the objects' labels"),
        (f"{EMBED} --method indscal --w 1", "takes no --w"),
        (f"{EMBED} --method indscal --robust", "takes no --w, --robust"),
        (f"{EMBED} --bootstrap", "needs at least 6"),
        (f"{EMBED} --bootstrap 0", "not a whole number"),
        (f"{EMBED} --ordinal --w auto", "cannot choose for an ordinal"),
    ],
)
def test_an_error_is_one_line_and_leaves_the_earlier_result(jofc, line, message):
    Path("fit").mkdir()
    for name in outputs.FIT_FILES:
        Path("fit", name).write_text("earlier")
    before = contents(".")
    result = jofc(line)
    assert result.status and message in result.err and result.err.count("\n") == 1
    assert contents(".") == before


@pytest.mark.parametrize("failing_move", [3, 10])
def test_a_failure_while_replacing_restores_the_earlier_result(jofc, monkeypatch, failing_move):
    jofc(f"{EMBED} --no-audit")
    Path("fit/notes.txt").write_text("mine")
    before, moves, replace = contents("."), [], Path.replace

    def fail_once(source, target):
        moves.append(source)
        if len(moves) == failing_move:
            raise PermissionError(13, "Permission denied", str(target))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", fail_once)
    assert "Permission denied" in jofc(f"{EMBED} --no-audit --w 1").err
    assert contents(".") == before
    assert jofc(f"{EMBED} --no-audit --w 1").status == 0
    assert summary()["w"] == 1 and Path("fit/notes.txt").read_text() == "mine"


MATCH = "match genetic.csv survey.csv --known known.csv --out fit"
TRANSFORM = "transform model.npz new_genetic.csv - - --out fit"


def test_no_command_leaves_a_part_of_anothers_result_beside_its_own(jofc):
    embed = f"{EMBED} --no-audit"
    jofc(embed)
    shutil.copy("fit/model.npz", ".")
    assert "holds a fit" in jofc(MATCH).err
    for second in (embed, TRANSFORM):
        shutil.rmtree("fit")
        jofc(MATCH)
        matched = {path.name: path.read_bytes() for path in Path("fit").iterdir()}
        assert jofc(second).status == 0
        assert {p.name: p.read_bytes() for p in Path("fit/earlier-match").iterdir()} == matched
        assert not Path("fit/pairs.csv").exists()
        assert Path("fit/report.html").exists() == (second == embed)
    assert "holds placed objects from jofc transform" in jofc(MATCH).err


def test_help_has_examples_and_imports_no_numpy(jofc):
    command = [sys.executable, "-X", "importtime", "-m", "jofc", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "jofc embed a.csv" in done.stdout and "numpy" not in done.stderr
    assert jofc("--version").out == f"jofc {__version__}\n"


def test_the_command_runs_as_a_process_without_matplotlib(jofc):
    command = [sys.executable, "-X", "importtime", "-m", "jofc", *EMBED.split(), "--no-audit"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "Report: " in done.stdout and summary()["n_objects"] == 60
    assert "numba" in done.stderr and "matplotlib" not in done.stderr
    assert "Starting" not in done.stderr


def test_each_long_step_shows_on_a_terminal(jofc, monkeypatch):
    line = notices._Line  # A line that stays is drawn however soon its step ends.
    monkeypatch.setattr(notices, "_Line", lambda step, stays: line(step, stays=True))
    assert jofc(f"{EMBED} --no-audit").err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert jofc(f"{EMBED} --no-audit --quiet").err == ""
    shown = jofc("embed genetic.csv habitat.csv --out fit").err
    assert all(step in shown for step in ("Reading", "Embedding", "Auditing", "Writing"))
    shown = jofc("transform fit/model.npz new_genetic.csv - --out placed").err
    assert all(step in shown for step in ("Reading", "Placing", "Writing"))


@pytest.mark.parametrize("line", ["run -m -n study=comparison", "run --help", "ui -h"])
def test_the_workflow_gets_its_arguments_unread(jofc, monkeypatch, line):
    monkeypatch.setattr(os, "execv", lambda *call: sys.exit(call))
    handed = [sys.executable, "-Pm", "jofc_experiments", *line.split()]
    assert jofc(line).status == (sys.executable, handed)


def test_the_commands_beside_the_examples_run_without_a_warning(jofc):
    page = Path("README.md").read_text().replace("examples/", "")
    results = [jofc(line) for line in re.findall(r"^jofc (.*)", page, re.MULTILINE)]
    assert [(result.status, result.err) for result in results] == [(0, "")] * 5
    assert "of the 10 starts reached" in results[-1].out


def test_the_shipped_examples_are_what_their_script_writes(jofc):
    Path("again").mkdir()
    runpy.run_path("simulate.py")["write_examples"](Path("again"))
    runpy.run_path("simulate_counts.py")["write_counts"](Path("again"))
    again = {path.name: data for path, data in contents("again").items()}
    assert again == {path.name: path.read_bytes() for path in Path().glob("*.csv")}
