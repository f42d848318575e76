"""Landmarks: time and memory for very many objects, and the stress that they cost."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from jofc import load
from jofc.weights import for_sample

from ..data import digits, gaussian
from ..data.dataset import Array, load_dataset
from ..estimates import growth, heading, means, number
from ..figures import log_axes, method_style, panels
from ..files import RECORD, read_json, read_result
from ..measuring import peak_megabytes, timed
from ..methods import Jofc, as_run, load_embedding, warm_up
from ..settings import Count, Section
from ..summary import Summary
from ..tasks import Cost, Task, derive_seed
from .shared.evaluation import stress1

_PAIRS_PER_SECOND = 3e7
_DRAWN = 20_000


class Settings(Section):
    chunk: Count
    fractions: list[Annotated[float, Field(gt=0, le=1)]]
    replicates: Count
    quality_objects: Count
    digits_objects: Annotated[int, Field(ge=20, le=1797)]
    normalize_digits: bool = True


def plan(study: Settings, data: gaussian.Data, method: Jofc, seed: int) -> Task:
    if method.n_landmarks is None:
        raise ValueError("method.n_landmarks is null; this study needs a count")
    method.require_numeric_w()
    drawn, per_object = derive_seed(seed, 0), data.m * method.n_landmarks / _PAIRS_PER_SECOND
    made, megabytes = data.task(drawn), 200e-6 * data.n * data.m
    fitted = Task("run", fit_landmarks, data=made, first=study.chunk, method=method, seed=drawn)
    # A cost above a batch's worth gives each chunk a job of its own.
    cost = Cost(max(60, study.chunk * per_object), megabytes)
    chunks = [
        Task("run", place_chunk, cost=cost, data=made, model=fitted, rows=(at, at + study.chunk))
        for at in range(0, data.n, study.chunk)
    ]
    calls = [
        Task(
            "time",
            fit_at_once,
            cost=Cost(max(60, n * per_object), megabytes, 4),
            data=made,
            n=n,
            method=method,
            seed=drawn,
        )
        for n in sorted({max(1, round(share * data.n)) for share in study.fractions})
    ]
    small = {
        "simulated": data.model_copy(update={"n": study.quality_objects}),
        "digits": digits.Data(n=study.digits_objects, neighbours=10),
    }
    quality = {
        name: [
            Task(
                "run",
                compare_with_full_fit,
                cost=Cost(5, 40e-6 * source.shape[1] * source.shape[0] ** 2),
                data=source.task(again),
                method=method.model_copy(
                    update={
                        "normalize": method.normalize
                        or (name == "digits" and study.normalize_digits)
                    }
                ),
                seed=again,
            )
            for again in (derive_seed(seed, replicate) for replicate in range(study.replicates))
        ]
        for name, source in small.items()
    }
    return Task(
        "summarise",
        summarise,
        made=made,
        fitted=fitted,
        chunks=chunks,
        calls=calls,
        quality=quality,
        data=data,
        method=method,
    )


def fit_landmarks(out: Path, data: Path, first: int, method: Jofc, seed: int) -> dict[str, Any]:
    """The objects come in random order, so the first chunk is a fair pool of landmarks."""
    dataset = load_dataset(data)
    pool = [table[:first] for table in dataset.arrays]
    w = for_sample(method.w, len(pool), len(pool[0]) / len(dataset.arrays[0]))
    model = method.build(w=w, metric=dataset.metrics, random_state=seed).fit(pool)
    model.save(out / "model.npz")
    return {"ran": [as_run(model)]}


def place_chunk(out: Path, data: Path, model: Path, rows: tuple[int, int]) -> dict[str, Any]:
    fitted: Any = load(model / "model.npz")
    placed = fitted.transform([table[slice(*rows)] for table in load_dataset(data).arrays])
    np.save(out / "embedding.npy", placed)
    return {"objects": placed.shape[1], "peak_megabytes": peak_megabytes()}


def fit_at_once(out: Path, data: Path, n: int, method: Jofc, seed: int) -> dict[str, Any]:
    dataset = load_dataset(data)
    warm_up(method, dataset.arrays)
    model = method.build(metric=dataset.metrics, random_state=seed)
    seconds, _ = timed(model.fit, [table[:n] for table in dataset.arrays])
    return {
        "objects": n,
        "seconds": seconds,
        "peak_megabytes": peak_megabytes(),
        "ran": [as_run(model)],
    }


def compare_with_full_fit(out: Path, data: Path, method: Jofc, seed: int) -> dict[str, Any]:
    views = load_dataset(data).matrices()
    full = method.build(n_landmarks=None, random_state=seed).fit(views)
    few = method.build(random_state=seed).fit(views)
    scaled = [full.rescaled(i, view) for i, view in enumerate(views)]
    ours, best = (stress1(model.embedding_, scaled, float(full.w_)) for model in (few, full))
    return {
        "objects": len(views[0]),
        "stress1": ours,
        "full_stress1": best,
        "excess": ours / best - 1,
        "ran": [as_run(few)],
    }


def summarise(
    out: Path,
    made: Path,
    fitted: Path,
    chunks: list[Path],
    calls: list[Path],
    quality: dict[str, list[Path]],
    data: gaussian.Data,
    method: Jofc,
) -> dict[str, Any]:
    text = (
        f"{data.n:,} objects in {data.m} feature tables, d = {method.n_components}, "
        f"{method.n_landmarks:,} landmarks. A model's own stress covers the pairs of landmarks; "
        "the Stress-1 here is over all pairs. Memory is a whole process's peak."
    )
    summary = Summary(out, "Beyond n²", text, data.description)
    records = [read_json(folder / RECORD) for folder in (fitted, *chunks)]
    spread = {
        "objects": sum(read_result(folder)["objects"] for folder in chunks),
        "seconds": sum(record["ended"] - record["started"] for record in records),
        "peak_megabytes": max(read_result(folder)["peak_megabytes"] for folder in chunks),
    }
    at_once = [{k: v for k, v in read_result(folder).items() if k != "ran"} for folder in calls]
    sizes, seconds = ([call[key] for call in at_once] for key in ("objects", "seconds"))
    summary.ran("chunks", chunks, replicates=1)
    summary.metrics("chunks", spread)
    rows = [{"how": f"{len(chunks)} one-core jobs, time summed", **spread}]
    rows += [{"how": "one call of fit, all cores", **call} for call in at_once]
    summary.table(
        "cost", "Time and memory.", [{k.replace("_", " "): v for k, v in r.items()} for r in rows]
    )

    rows = []
    for name, folders in quality.items():
        found = means(folders)
        summary.ran(name, folders, method.label)
        summary.metrics(name, found)
        rows.append({"data": name, **{heading(key): value for key, value in found.items()}})
    caption = "Stress-1 over all pairs, with landmarks and in full, and the relative excess."
    summary.table("quality", caption, rows)

    figure, axes = panels(1, 2)
    if at_once:
        slope = growth(sizes, seconds)
        summary.ran("one call", calls[-1:], method.label)
        summary.metrics("one call", {**at_once[-1], "slope": slope})
        (line,) = axes[0].plot(sizes, seconds, **method_style(method.label))
        line.set_label(f"{method.label}, slope {number(slope.value, 2)}")
        log_axes(axes[0], sizes)
        axes[0].legend()
    axes[0].set(xlabel="objects n", ylabel="seconds for one call of fit")
    given, drawn = _sample_distances(made, chunks)
    cells = axes[1].hexbin(
        given, drawn, gridsize=45, bins="log", cmap="Greys", linewidths=0, rasterized=True
    )
    figure.colorbar(cells, ax=axes[1], label="pairs")
    axes[1].set(
        xlabel="dissimilarity in view 1", ylabel=f"distance in {method.n_components} dimensions"
    )
    caption = f"Time against n, and how well {len(given):,} random pairs keep their distance."
    summary.figure("scale", caption, figure)
    largest = at_once[-1] if at_once else spread
    excess = " and ".join(
        f"{row['excess'].value:.1%} on {row['objects'].value:,.0f} {row['data']} objects"
        for row in rows
    )
    summary.headline(
        "seconds", "peak_megabytes", "excess", variant="one call" if at_once else "chunks"
    )
    summary.answer(
        "What do landmarks save, and what do they cost?",
        f"{largest['objects']:,} objects take {number(largest['seconds'])} s and "
        f"{number(largest['peak_megabytes'])} MB, and Stress-1 exceeds a full fit's by {excess}.",
    )
    return summary.content


def _sample_distances(made: Path, chunks: list[Path]) -> tuple[Array, Array]:
    """Of random pairs in the first view, between their features and between their points."""
    points = np.concatenate([load_embedding(folder)[0] for folder in chunks])
    j, k = np.random.default_rng(0).integers(len(points), size=(2, _DRAWN))
    features = load_dataset(made).arrays[0]
    return np.linalg.norm(features[j] - features[k], axis=1), np.linalg.norm(
        points[j] - points[k], axis=1
    )
