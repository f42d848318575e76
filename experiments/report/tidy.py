"""Results as one tidy table: a row for each score of each replicate, with the run's settings."""

import csv
import math
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from ..estimates import sample_of
from ..files import ROOT
from ..names import display_name
from ..settings import as_text
from .catalogue import Catalogue
from .old_samples import recover_samples
from .stored import SCORE_COLUMNS, SCORES, Stored, read_all

_COLUMNS = [*SCORE_COLUMNS, "note", "variant"]
_OF_THE_RUN = ["study", "run", "status", "folder"]
_CONFIG_OF_LABEL = {
    "JOFC": "jofc",
    "fJOFC": "fjofc",
    "dense JOFC": "dense_jofc",
    "3-RSMDS": "indscal",
    "Procrustes": "procrustes",
    "Omnibus": "omnibus",
}
"""A run without scores.csv knows its methods only by their labels."""
_GUARDED_TEXT = re.compile(r"^'(?=[=+\-@\t\r])")
"""The apostrophe that keeps a spreadsheet from taking text for a formula."""

Row = dict[str, Any]


def all_rows(results_dir: str | PathLike[str]) -> pd.DataFrame:
    results = Path(results_dir).expanduser()
    if not results.is_dir():
        raise FileNotFoundError(f"there is no folder {results}; give the results_dir of your runs")
    stored, unreadable = read_all(results)
    for folder in unreadable:
        warnings.warn(f"{folder} cannot be read, and is left out", stacklevel=3)
    catalogue = Catalogue(stored)
    return _table([one for one in catalogue.newest.values() if not one.is_sweep][::-1], catalogue)


def rows_of_folders(folders: Sequence[Path]) -> pd.DataFrame:
    """`folders` are runs of one results folder."""
    catalogue = Catalogue(read_all(folders[0].parents[1])[0])
    runs = [catalogue.by_place[f"{folder.parent.name}/{folder.name}"] for folder in folders]
    return _table(runs, catalogue)


def _table(runs: Sequence[Stored], catalogue: Catalogue) -> pd.DataFrame:
    rows = []
    for one in runs:
        about: Row = {"study": one.study, "run": one.name, "status": catalogue.status[one.place]}
        about["folder"] = str(one.folder)
        about |= _settings(one)
        own = _stored_rows(one) if one.has_scores else _derived_rows(one)
        rows += [row | about for row in own]
    columns = dict.fromkeys([*_COLUMNS, *_OF_THE_RUN, *(key for row in rows for key in row)])
    table = pd.DataFrame(rows, columns=list(columns))
    return table.astype({"replicate": "Int64", "value": float})


def _settings(one: Stored) -> Row:
    """A list becomes text, or pandas could not group by its column."""
    # What the user set stays, since it tells their runs apart.
    unused = set(one.ran.unused) - one.set_by_user
    return {
        key: as_text(value) if isinstance(value, list | Mapping) else value
        for key, value in one.settings.items()
        if key not in unused
    }


def _stored_rows(one: Stored) -> Iterator[Row]:
    with (one.folder / SCORES).open(encoding="utf-8", newline="") as file:
        for cells in csv.DictReader(file):
            row: Row = {key: _GUARDED_TEXT.sub("", text) or None for key, text in cells.items()}
            row["replicate"] = row["replicate"] and int(row["replicate"])
            row["value"] = float(row["value"] or math.nan)
            yield row


def _derived_rows(one: Stored) -> Iterator[Row]:
    """From the metrics of each variant."""
    recovered = {} if "samples" in one.summary else recover_samples(one)
    for variant in one.summary["metrics"]:
        method, data = _method_and_data(one, variant)
        asked = one.record["config"]["study"].get("replicates", 1)
        has_one_replicate = one.parameters(variant).get("study.replicates", str(asked)) == "1"
        for score, estimate in one.estimates(variant).items():
            row = {"data": data, "method": method, "score": score, "variant": display_name(variant)}
            sample = sample_of(estimate) or recovered.get((variant, score), ())
            if not sample and has_one_replicate and math.isnan(estimate.se):
                sample = (estimate.value,)
            for replicate, value in enumerate(sample):
                yield row | {"replicate": replicate, "value": value}
            if not sample:
                note = "The run keeps only this one number for all its replicates."
                if not math.isnan(estimate.se):
                    note += f" Its standard error is {estimate.se:.3g}."
                yield row | {"replicate": None, "value": estimate.value, "note": note}


def _method_and_data(one: Stored, variant: str) -> tuple[str, str]:
    """Their configs' names, as far as the run says which they were."""
    method, data = (one.record["config"][section]["name"] for section in ("method", "data"))
    label = one.label(variant)
    if datasets := one.datasets(variant):
        data = " and ".join(dataset["name"] for dataset in datasets)
    if label is None:
        # Such a variant is named by its method, if the run has several, and then by its setting.
        label = next((key for key in _CONFIG_OF_LABEL if f"{variant} ".startswith(f"{key} ")), None)
        setting = variant.removeprefix(label or "").strip()
        if label and not datasets and setting not in ("", data):
            data = f"{data} {setting}"
    if label is None:
        is_the_runs_own = any(key.startswith("method.") for key in one.parameters(variant))
        return method if is_the_runs_own else display_name(variant), data
    is_users = not (ROOT / "conf" / "method" / f"{method}.yaml").exists()
    if is_users and label == one.label(one.main):
        return method, data
    return _CONFIG_OF_LABEL.get(label, display_name(label)), data
