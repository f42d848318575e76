"""Embed the user's own files, as `jofc embed` does."""

import math
import shutil
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from jofc import INDSCAL, JOFC, load, read_views
from jofc.analysis import view_distances
from jofc.plots import plot_embedding, plot_view_distances
from jofc.reports import write_fit

from ..data import files
from ..figures import panels, plain
from ..files import read_result
from ..measuring import noting_warnings
from ..methods import AnyMethod, Method, as_run
from ..names import counted, display_name
from ..settings import Count, Section
from ..summary import Summary
from ..tasks import Cost, Task

_MOST_DRAWN = 2000


class Settings(Section):
    top: Count
    fdr: Annotated[float, Field(gt=0, lt=1)] | None = 0.05


def plan(study: Settings, data: files.Data, method: Method, seed: int) -> Task:
    cost = Cost.of_fit(*data.shape, dense=method.solver == "dense")
    fitted = Task(
        "run",
        embed,
        cost=cost,
        files=data.files,
        data=data,
        method=method,
        seed=seed,
        fdr=study.fdr,
    )
    return Task(
        "summarise",
        summarise,
        fitted=fitted,
        study=study,
        data=data.description,
        label=method.label,
    )


def embed(
    out: Path, data: files.Data, method: AnyMethod, seed: int, fdr: float | None
) -> dict[str, Any]:
    with noting_warnings() as notes:
        views = read_views(**data.model_dump())
        model = method.build(metric=views.schema.metrics, random_state=seed).fit(views)
        written = write_fit(model, views, out / "fit", notes, fdr=fdr, inputs=data.files)
    return {key: written[key] for key in ("warnings", "answer", "audit")} | {"ran": [as_run(model)]}


def summarise(out: Path, fitted: Path, study: Settings, data: str, label: str) -> dict[str, Any]:
    shutil.copytree(fitted / "fit", out / "fit")
    model, result = load(out / "fit/model.npz"), read_result(fitted)
    m, n, d = model.embedding_.shape
    text = (
        f"We used {display_name(label)} to embed {n:,} objects from {counted(m, 'view')} in "
        f"{counted(d, 'dimension')}. The folder fit/ of this run has all the files that the "
        "command jofc embed writes."
    )
    text += "".join(f" Warning: {warning}." for warning in result["warnings"])
    summary = Summary(out, "Your data", text, data)
    summary.answer("Which objects do the views disagree about?", " ".join(result["answer"]))
    flagged = [row["object"] for row in result["audit"]["flagged"]]
    found = {"stress1": model.stress1_, "n_iter": model.n_iter_, "converged": model.converged_}
    found["incommensurability"] = model.incommensurability_.mean()
    if result["audit"]["status"] == "ok":
        found["n_flagged"] = len(flagged)
    summary.ran("fit", [fitted], label)
    summary.metrics("fit", found)
    summary.curve("fit", "stress", model.history_["stress"].tolist())
    summary.headline("stress1", "incommensurability", "n_iter")
    caption = (
        "The objects that the audit flagged, and then those whose points lie farthest apart (the "
        "most incommensurable). Only a flag rests on a statistical test."
    )
    summary.table("objects", caption, _first_rows(out / "fit/objects.csv", study.top))
    if summary.draws_figures:
        _draw(summary, model, flagged)
    return summary.content


def _draw(summary: Summary, model: JOFC | INDSCAL, flagged: list[str]) -> None:
    m, n, _ = model.embedding_.shape
    is_flagged = np.isin(model.schema_.labels or np.arange(n).astype(str), flagged)
    evenly_spread = np.arange(0, n, math.ceil(n / _MOST_DRAWN))
    drawn = np.union1d(evenly_spread, np.flatnonzero(is_flagged))
    names = [plain(name) for name in model.schema_.names]
    figure, (left, right) = panels(1, 2, (4.2, 3.6))
    highlight = np.flatnonzero(is_flagged[drawn])
    plot_embedding(model.embedding_[:, drawn], names=names, highlight=highlight, ax=left)
    left.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=min(m, 4))
    plot_view_distances(view_distances(model.embedding_), names=names, ax=right)
    caption = f"Left: {len(drawn):,} objects, with lines that join each object's points."
    if flagged:
        caption += " The lines of the flagged objects are orange."
    caption += " Right: the mean distance between an object's points in each pair of views."
    summary.figure("embedding", caption, figure)


def _first_rows(path: Path, count: int) -> list[dict[str, Any]]:
    as_text = dict.fromkeys(["object", "departing_view", "flagged", "view", "looks_like"], str)
    table = pd.read_csv(path, dtype=as_text, keep_default_na=False, na_values=[""])
    first = table.sort_values("flagged", key=lambda flags: flags != "True", kind="stable")[:count]
    return list(first.astype(object).where(first.notna(), "").to_dict("records"))
