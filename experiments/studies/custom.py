"""Embed the user's own files, as `jofc embed` does."""

import shutil
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from jofc import load, read_views
from jofc.analysis import view_distances
from jofc.plots import plot_embedding, plot_view_distances
from jofc.reports import write_fit

from ..data import files
from ..figures import panels, plain
from ..files import read_result
from ..measuring import noting_warnings
from ..methods import AnyMethod, Method, as_run
from ..settings import Count, Section
from ..summary import Summary
from ..tasks import Cost, Task

_MOST_DRAWN = 2000


class Settings(Section):
    top: Count
    fdr: Annotated[float, Field(gt=0, lt=1)] | None = 0.05


def plan(study: Settings, data: files.Data, method: Method, seed: int) -> Task:
    cost = Cost.of_fit(*data.shape, dense=method.solver == "dense")
    given: dict[str, Any] = {"data": data, "method": method, "seed": seed, "fdr": study.fdr}
    fitted = Task("run", embed, cost=cost, files=data.files, **given)
    named: dict[str, Any] = {"data": data.description, "label": method.label}
    return Task("summarise", summarise, fitted=fitted, study=study, **named)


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
    (m, n, d), apart, names = model.embedding_.shape, model.incommensurability_, model.schema_.names
    notes = "".join(f" Warning: {note}." for note in result["warnings"])
    text = f"n = {n:,}, m = {m}, d = {d}. This study's fit/ folder has all of `jofc embed`'s files."
    summary, variant = Summary(out, "Your data", text + notes, data), "fit"
    summary.answer("Which objects do the views disagree about?", " ".join(result["answer"]))
    summary.ran(variant, [fitted], label)
    flagged = [row["object"] for row in result["audit"]["flagged"]]
    found = {"stress1": model.stress1_, "n_iter": model.n_iter_, "converged": model.converged_}
    found |= {"n_flagged": len(flagged)} if result["audit"]["status"] == "ok" else {}
    summary.metrics(variant, {**found, "incommensurability": apart.mean()})
    summary.curve(variant, "stress", model.history_["stress"].tolist())
    summary.headline("stress1", "incommensurability", "n_iter")
    caption = "Any flagged objects, then the most incommensurable. Only a flag rests on a test."
    summary.table("objects", caption, _first_rows(out / "fit/objects.csv", study.top))

    marked = np.isin(model.schema_.labels or np.arange(n).astype(str), flagged)
    drawn = np.union1d(np.arange(0, n, -(-n // _MOST_DRAWN)), np.flatnonzero(marked))
    figure, axes = panels(1, 2, (4.2, 3.6))
    shown, highlight = list(map(plain, names)), np.flatnonzero(marked[drawn])
    plot_embedding(model.embedding_[:, drawn], names=shown, highlight=highlight, ax=axes[0])
    axes[0].legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=min(m, 4))
    plot_view_distances(view_distances(model.embedding_), names=shown, ax=axes[1])
    orange = ", with the flagged joined in orange" if flagged else ""
    summary.figure("embedding", f"{len(drawn):,} objects{orange}; and the views.", figure)
    return summary.content


def _first_rows(path: Path, count: int) -> list[dict[str, Any]]:
    as_text = dict.fromkeys(["object", "departing_view", "flagged", "view", "looks_like"], str)
    table = pd.read_csv(path, dtype=as_text, keep_default_na=False, na_values=[""])
    first = table.sort_values("flagged", key=lambda flags: flags != "True", kind="stable")[:count]
    return list(first.astype(object).where(first.notna(), "").to_dict("records"))
