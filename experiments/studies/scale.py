"""Landmarks: time and memory for very many objects, and the stress that they cost."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

import jofc
from jofc.weights import for_sample

from ..data import digits, gaussian
from ..data.dataset import Array, ViewData, load_dataset
from ..estimates import Estimate, growth, means, number
from ..figures import log_axes, method_style, panels
from ..files import RECORD, read_json, read_result
from ..measuring import peak_megabytes, timed, watching_load
from ..methods import Jofc, as_run, load_embedding, warm_up
from ..names import counted, display_name, listed
from ..scores.fidelity import stress1
from ..settings import Count, Section
from ..summary import Summary
from ..tasks import Cost, Task, derive_seed

_PAIRS_PER_SECOND = 3e7
"""Pairs of an object and a landmark that one core places, for the jobs' estimates."""
_MEGABYTES_PER_POINT, _MEGABYTES_PER_PAIR = 200e-6, 40e-6
_LONG_JOB = 60
"""Seconds. A task that claims this many gets a job of its own."""
_DRAWN_PAIRS = 20_000
_FULL_SIZE = 1_000_000


class Settings(Section):
    chunk: Count
    fractions: list[Annotated[float, Field(gt=0, le=1)]]
    replicates: Count
    quality_objects: Count
    digits_objects: Annotated[int, Field(ge=20, le=digits.COUNT)]
    normalize_digits: bool = True


def plan(study: Settings, data: gaussian.Data, method: Jofc, seed: int) -> Task:
    if method.n_landmarks is None:
        raise ValueError("method.n_landmarks is null; this study needs a count")
    method.require_numeric_w()
    drawn = derive_seed(seed, 0)
    made = data.task(drawn)
    seconds_per_object = data.m * method.n_landmarks / _PAIRS_PER_SECOND

    def cost(objects: int, threads: int) -> Cost:
        seconds = max(_LONG_JOB, objects * seconds_per_object)
        return Cost(seconds, _MEGABYTES_PER_POINT * data.n * data.m, threads)

    fitted = Task("run", fit_landmarks, data=made, first=study.chunk, method=method, seed=drawn)
    spans = [(first, first + study.chunk) for first in range(0, data.n, study.chunk)]
    chunks = [
        Task("run", place_chunk, cost=cost(study.chunk, 1), data=made, model=fitted, rows=rows)
        for rows in spans
    ]
    calls = [
        Task("time", fit_at_once, cost=cost(n, 4), data=made, n=n, method=method, seed=drawn)
        for n in sorted({max(1, round(share * data.n)) for share in study.fractions})
    ]

    def comparisons(source: ViewData, chosen: Jofc) -> list[Task]:
        n, m = source.shape
        each = Cost(5, _MEGABYTES_PER_PAIR * m * n**2)
        seeds = [derive_seed(seed, replicate) for replicate in range(study.replicates)]
        return [
            Task(
                "run", compare_with_full_fit, cost=each, data=source.task(s), method=chosen, seed=s
            )
            for s in seeds
        ]

    for_digits = method.model_copy(update={"normalize": method.normalize or study.normalize_digits})
    quality = {
        "simulated": comparisons(data.model_copy(update={"n": study.quality_objects}), method),
        "digits": comparisons(digits.Data(n=study.digits_objects, neighbours=10), for_digits),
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
    fitted = jofc.load(model / "model.npz")
    placed = fitted.transform([table[slice(*rows)] for table in load_dataset(data).arrays])
    np.save(out / "embedding.npy", placed)
    return {"objects": placed.shape[1], "peak_megabytes": peak_megabytes()}


def fit_at_once(out: Path, data: Path, n: int, method: Jofc, seed: int) -> dict[str, Any]:
    dataset = load_dataset(data)
    warm_up(method, dataset.arrays)
    model = method.build(metric=dataset.metrics, random_state=seed)
    with watching_load() as load:
        seconds, _ = timed(model.fit, [table[:n] for table in dataset.arrays])
    return {
        "objects": n,
        "seconds": seconds,
        "peak_megabytes": peak_megabytes(),
        "load": load,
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
        "A full fit compares all pairs of objects, which is too much work when there are very "
        "many. So only a sample of them, the landmarks, is fitted, and every other object is "
        f"placed against those. Here {display_name(method.label)} embeds {data.n:,} objects from "
        f"{data.m} tables of features in {method.n_components} dimensions, with "
        f"{method.n_landmarks:,} landmarks."
    )
    summary = Summary(out, "Very many objects, with landmarks", text, data.description)
    if data.n < _FULL_SIZE:
        summary.small_run(f"{data.n:,} objects where the full study has {_FULL_SIZE:,}")
    summary.note_if_busy(calls)
    records = [read_json(folder / RECORD) for folder in (fitted, *chunks)]
    in_chunks = {
        "objects": sum(read_result(folder)["objects"] for folder in chunks),
        "seconds": sum(record["ended"] - record["started"] for record in records),
        "peak_megabytes": max(read_result(folder)["peak_megabytes"] for folder in chunks),
    }
    summary.ran("chunks", chunks, replicates=1)
    summary.metrics("chunks", in_chunks)
    at_once = [{key: read_result(folder)[key] for key in in_chunks} for folder in calls]
    if at_once:
        summary.ran("one call", calls[-1:], method.label)
        summary.metrics("one call", {**at_once[-1], "slope": _slope(at_once)})
    rows = [_cost_row(f"{counted(len(chunks), 'job')} on one core each, in all", in_chunks)]
    rows += [_cost_row("one call of fit, on all cores", call) for call in at_once]
    summary.table("cost", "The time, and the most memory that a whole process held.", rows)
    excesses = _tabulate_quality(summary, quality, method.label)

    largest = at_once[-1] if at_once else in_chunks
    variant = "one call" if at_once else "chunks"
    summary.headline("seconds", "peak_megabytes", "excess", variant=variant)
    summary.answer(
        "What do landmarks save, and what do they cost?",
        "Landmarks are a sample of the objects that is fitted, after which the rest are placed. "
        f"With them, {largest['objects']:,} objects take {number(largest['seconds'])} s and "
        f"{number(largest['peak_megabytes'])} MB. Against a full fit, Stress-1 changes by "
        f"{listed(excesses)}.",
    )
    if summary.draws_figures:
        _draw(summary, at_once, made, chunks, method)
    return summary.content


def _slope(calls: list[dict[str, float]]) -> Estimate:
    return growth([call["objects"] for call in calls], [call["seconds"] for call in calls])


def _cost_row(how: str, cost: dict[str, float]) -> dict[str, Any]:
    return {"how": how, **{key.replace("_", " "): value for key, value in cost.items()}}


def _tabulate_quality(summary: Summary, quality: dict[str, list[Path]], label: str) -> list[str]:
    """Returns a phrase for each data set, with how much the landmarks add to the stress."""
    rows, phrases = [], []
    for name, folders in quality.items():
        found = means(folders)
        summary.ran(name, folders, label)
        summary.metrics(name, found)
        objects = round(found["objects"].value)
        rows.append(
            {
                "data": name,
                "objects": objects,
                "with landmarks": found["stress1"],
                "full fit": found["full_stress1"],
                "relative excess": found["excess"],
            }
        )
        kind = "simulated objects" if name == "simulated" else "handwritten digits"
        phrases.append(f"{found['excess'].value:+.1%} on {objects:,} {kind}")
    caption = (
        "Stress-1, the misfit relative to the dissimilarities, on data that are small enough for a "
        "full fit. It is computed over all pairs, whereas a model's own stress covers only its "
        "landmarks."
    )
    summary.table("quality", caption, rows)
    return phrases


def _draw(
    summary: Summary, calls: list[dict[str, float]], made: Path, chunks: list[Path], method: Jofc
) -> None:
    figure, (times, fit) = panels(1, 2)
    if calls:
        sizes = [call["objects"] for call in calls]
        style = method_style(method.label)
        if len(calls) > 1:
            style["label"] += f", slope {number(_slope(calls).value, 2)}"
        times.plot(sizes, [call["seconds"] for call in calls], **style)
        log_axes(times, sizes)
        times.legend()
    times.set(xlabel="objects n", ylabel="seconds for one call of fit")
    given, drawn = _sample_distances(made, chunks)
    cells = fit.hexbin(
        given, drawn, gridsize=45, bins="log", cmap="Greys", linewidths=0, rasterized=True
    )
    figure.colorbar(cells, ax=fit, label="pairs")
    fit.set(
        xlabel="dissimilarity in view 1", ylabel=f"distance in {method.n_components} dimensions"
    )
    caption = (
        "Left: the time against the number of objects; a slope of 1 is growth in proportion. "
        f"Right: how well {len(given):,} random pairs of objects keep their dissimilarity as a "
        "distance."
    )
    summary.figure("scale", caption, figure)


def _sample_distances(made: Path, chunks: list[Path]) -> tuple[Array, Array]:
    """Of random pairs in the first view, between their features and between their points."""
    points = np.concatenate([load_embedding(folder)[0] for folder in chunks])
    features = load_dataset(made).arrays[0]
    j, k = np.random.default_rng(0).integers(len(points), size=(2, _DRAWN_PAIRS))
    given, drawn = (np.linalg.norm(rows[j] - rows[k], axis=1) for rows in (features, points))
    return given, drawn
