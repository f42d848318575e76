"""Embed the user's own files, as `jofc embed` does."""

import shutil
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jofc import load, read_views
from jofc.analysis import view_distances
from jofc.cli import write_fit
from jofc.plots import plot_embedding, plot_view_distances

from ..data import files
from ..figures import panels, plain
from ..files import read_result
from ..measuring import noting_warnings
from ..methods import AnyMethod, Method
from ..settings import Count, Section
from ..summary import Summary
from ..tasks import Cost, Task

_MOST_DRAWN = 2000


class Settings(Section):
    top: Count


def plan(study: Settings, data: files.Data, method: Method, seed: int) -> Task:
    cost = Cost.of_fit(*data.shape, dense=method.solver == "dense")
    fitted = Task("run", embed, cost=cost, files=data.files, data=data, method=method, seed=seed)
    return Task("summarise", summarise, fitted=fitted, study=study, data=data.description)


def embed(out: Path, data: files.Data, method: AnyMethod, seed: int) -> dict[str, Any]:
    with noting_warnings() as notes:
        views = read_views(**data.model_dump())
        model = method.build(metric=views.schema.metrics, random_state=seed).fit(views)
    write_fit(model, views, out / "fit", notes)
    return {"warnings": notes}


def summarise(out: Path, fitted: Path, study: Settings, data: str) -> dict[str, Any]:
    shutil.copytree(fitted / "fit", out / "fit")
    model = load(out / "fit" / "model.npz")
    (m, n, d), apart, names = model.embedding_.shape, model.incommensurability_, model.schema_.names
    notes = "".join(f" Warning: {note}." for note in read_result(fitted)["warnings"])
    text = f"n = {n:,}, m = {m}, d = {d}. This study's fit/ folder has all of `jofc embed`'s files."
    summary, variant = Summary(out, "Your data", text + notes, data), "fit"
    found = {"stress1": model.stress1_, "n_iter": model.n_iter_, "converged": model.converged_}
    summary.metrics(variant, {**found, "incommensurability": apart.mean()})
    summary.curve(variant, "stress", model.history_["stress"].tolist())
    summary.headline("stress1", "incommensurability", "n_iter")

    ranking = np.argsort(-apart, kind="stable")
    words = {"object": str, "departing_view": str}
    exactly = {"dtype": words, "keep_default_na": False, "float_precision": "round_trip"}
    rows = pd.read_csv(out / "fit/objects.csv", nrows=study.top, **exactly).to_dict("records")
    summary.table("objects", "The objects about which the views disagree most.", rows)
    figure, axes = panels(1, 2, (4.2, 3.6))
    shown = list(map(plain, names))
    drawn = ranking[:: -(-n // _MOST_DRAWN)]
    marked = np.flatnonzero(np.isin(drawn, ranking[: study.top]))
    plot_embedding(model.embedding_[:, drawn], names=shown, highlight=marked, ax=axes[0]).legend()
    plot_view_distances(view_distances(model.embedding_), names=shown, ax=axes[1])
    caption = f"{len(drawn):,} objects, with those of the table joined in orange; and the views."
    summary.figure("embedding", caption, figure)
    return summary.content
