"""From calcium traces to an anomalous window, and what moved in it: the paper's zebrafish study."""

from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from jofc.analysis import view_distances
from jofc.dissimilarity import correlation_graph, jaccard, sliding_windows

from ...claims import not_checkable
from ...data import simulated_recording, zebrafish
from ...data.dataset import Array, save_dataset
from ...data.recording import RecordingData, load_recording
from ...files import read_result
from ...methods import Jofc, fit, load_embedding
from ...names import counted, display_name
from ...settings import Amount, Count, Whole
from ...summary import Summary
from ...tasks import Cost, Task, derive_seed
from ..shared.solver_timing import DenseTiming, PapersTimes, report_timing
from . import figures
from .scan import find_event

_FEWEST_NEURONS = 12
"""If the scan picks fewer, their embedding would show little, so all neurons are embedded."""
_PAPERS_NEURONS = 469
_PAPERS_TIMES = PapersTimes(
    "zebrafish", "Zebrafish: the time of fJOFC against dense JOFC", "1.5 h against over 20 h"
)
Source = Literal["simulated", "zebrafish", "own"]
_SOURCES: dict[type[RecordingData], Source] = {
    simulated_recording.Data: "simulated",
    zebrafish.Data: "zebrafish",
}


class Settings(DenseTiming):
    width: Annotated[int, Field(ge=2)]
    step: Count
    threshold: Annotated[float, Field(gt=0, lt=1)]
    windows: Annotated[int, Field(ge=2)]
    windows_before: Whole
    heatmap_w: Annotated[list[Amount], Field(min_length=1)]
    robust: bool = False


def plan(study: Settings, data: RecordingData, method: Jofc, seed: int) -> Task:
    drawn, (neurons, frames) = derive_seed(seed, 0), data.shape
    # The scan correlates all pairs of neurons, and holds three copies of those and of the traces.
    cost = Cost(
        seconds=1 + 1e-10 * neurons**2 * frames, megabytes=24e-6 * neurons * (neurons + frames)
    )
    made = Task(
        "run",
        scan,
        cost=cost,
        recording=data.task(drawn),
        **study.model_dump(include={"width", "step", "threshold", "windows", "windows_before"}),
    )
    shape = (data.event_neurons or neurons, study.windows)

    def fitted(chosen: Jofc) -> Task:
        cost = Cost.of_fit(*shape)
        return Task("fit", fit, cost=cost, data=made, method=chosen, seed=drawn)

    robust = {"robust": True, "w": 10, "solver": "lbfgs", "stop": "relative", "tol": None}
    return Task(
        "summarise",
        summarise,
        made=made,
        main=fitted(method),
        by_w=[(w, fitted(method.model_copy(update={"w": w}))) for w in study.heatmap_w],
        robust=fitted(method.changed(robust)) if study.robust else None,
        timed=study.timing_task(made, shape, method, drawn),
        method=method,
        data=data.description,
        source=_SOURCES.get(type(data), "own"),
    )


def scan(
    out: Path,
    recording: Path,
    width: int,
    step: int,
    threshold: float,
    windows: int,
    windows_before: int,
) -> dict[str, Any]:
    """Find the event, and store its neurons' Jaccard dissimilarities in the windows around it."""
    traces, planted = load_recording(recording)
    every = sliding_windows(traces, width, step)
    if len(every) < 2 or len(traces) < _FEWEST_NEURONS:
        raise ValueError(
            f"the recording has {counted(len(traces), 'neuron')} and "
            f"{counted(len(every), 'window')}, and needs at least {_FEWEST_NEURONS} and 2; check "
            "that its rows are neurons, or lower study.width"
        )
    event = find_event(traces, width, step)
    first = max(0, min(event.window - windows_before, len(every) - windows))
    neurons = event.neurons if len(event.neurons) >= _FEWEST_NEURONS else np.arange(len(traces))
    views = {
        str(index + 1): jaccard(correlation_graph(every[index], threshold, rows=neurons))
        for index in range(first, min(first + windows, len(every)))
    }
    np.savetxt(out / "neurons.txt", event.neurons, fmt="%d")
    found: dict[str, Any] = {"window": event.window + 1, "neurons": len(event.neurons)}
    if planted["neurons"]:
        hits = np.isin(event.neurons, planted["neurons"]).sum()
        found["planted_window"] = round(planted["start"] / step) + 1
        found["precision"] = hits / max(len(event.neurons), 1)
        found["recall"] = hits / len(planted["neurons"])
    return save_dataset(
        out, views, found=found, activity=event.activity, planted=len(planted["neurons"])
    )


def summarise(
    out: Path,
    made: Path,
    main: Path,
    by_w: list[tuple[float, Path]],
    robust: Path | None,
    timed: Path | None,
    method: Jofc,
    data: str,
    source: Source,
) -> dict[str, Any]:
    scanned, embedding = read_result(made), load_embedding(main)
    windows, truth = scanned["names"], scanned["truth"]
    found, activity, planted = truth["found"], truth["activity"], truth["planted"]
    text = (
        f"The recording is cut into {len(activity)} windows of time. A scan picks the window in "
        "which neurons depart most from their usual correlations, and picks those neurons. It "
        f"always picks a window, even if nothing happened. Then {display_name(method.label)} "
        f"embeds {embedding.shape[1]:,} neurons with w = {method.w_text}, and takes each of the "
        f"windows {windows[0]} to {windows[-1]} as a view. In a view, two neurons are alike if "
        "they are correlated with the same other neurons."
    )
    summary = Summary(out, "Calcium imaging", text, data)
    if source == "simulated" and 0 < planted < _PAPERS_NEURONS:
        summary.small_run(f"an event in {planted:,} neurons where the paper has {_PAPERS_NEURONS}")
    (out / "neurons.txt").write_bytes((made / "neurons.txt").read_bytes())
    if not planted:
        for key in ("data.event_start", "data.event_frames", "data.event_strength"):
            summary.unused(key, "No event is planted.")
    summary.headline("window", "neurons", "precision", "recall", "contrast", "stress1")
    summary.ran("scan", [made], windows=len(windows))
    summary.metrics("scan", found)
    caption = "What the scan found."
    if planted:
        caption += (
            " Precision is the share of the picked neurons that are in the planted event, and "
            "recall is the share of the event's neurons that were picked."
        )
    summary.table("scan", caption, [_as_row(found)])
    summary.ran(method.label, [main], method.label)
    summary.metrics(method.label, {key: read_result(main)[key] for key in ("stress1", "n_iter")})
    summary.curve(method.label, "stress", read_result(main)["stress"])

    distances = {w: view_distances(load_embedding(fit), norm="frobenius") for w, fit in by_w}
    farthest = {w: _farthest(between, windows) for w, between in distances.items()}
    for w, folder in by_w:
        summary.ran(f"w {w:g}", [folder])
        summary.metrics(f"w {w:g}", farthest[w])
    caption = (
        "At each w, the window whose embedding lies farthest from the other windows'. The contrast "
        "is its summed distance to them, divided by that of the median window."
    )
    summary.table("farthest", caption, [{"w": w, **_as_row(one)} for w, one in farthest.items()])

    def how_often_farthest(window: int) -> str:
        count = sum(one["farthest_window"] == window for one in farthest.values())
        return f"{count} of the {len(farthest)} values of w"

    answer = (
        f"{_on_the_scan(found, planted)} That window's embedding lies farthest from the others at "
        f"{how_often_farthest(found['window'])}."
    )
    on_robust = "" if robust is None else _report_robust(summary, robust, windows)
    summary.answer("When did the recording change, and in which neurons?", answer + on_robust)
    if summary.draws_figures:
        figures.add_scan(summary, activity)
        figures.add_heatmaps(summary, distances, windows)
        figures.add_embeddings(summary, embedding, windows, windows.index(str(found["window"])))
    report_timing(summary, timed, _PAPERS_TIMES if source == "simulated" else None)
    if planted and source != "own":
        _conclude(summary, source, how_often_farthest(found["planted_window"]), answer)
    return summary.content


def _report_robust(summary: Summary, fitted: Path, windows: list[str]) -> str:
    """Returns a sentence for the answer."""
    embedding, released = load_embedding(fitted), np.array(read_result(fitted)["released"])
    found = _farthest(view_distances(embedding, norm="frobenius"), windows)
    found |= {
        "released": released.sum(),
        "released_there": released[windows.index(str(found["farthest_window"]))],
    }
    summary.ran("robust JOFC", [fitted], "robust JOFC")
    summary.metrics("robust JOFC", found)
    caption = (
        "The same for robust JOFC, which is ours and not the paper's, and needs no choice of w. A "
        "released point is one that has left the other points of its neuron."
    )
    cells = {name: int(value) if name != "contrast" else value for name, value in found.items()}
    summary.table("robust", caption, [_as_row(cells)])
    share = (
        f"has {found['released_there']:,} of the {counted(released.sum(), 'released point')}"
        if released.any()
        else "no point is released"
    )
    window = found["farthest_window"]
    return f" With robust JOFC, which is ours, window {window} lies farthest, and {share}."


def _as_row(metrics: dict[str, Any]) -> dict[str, Any]:
    return {name.replace("_", " "): value for name, value in metrics.items()}


def _farthest(distances: Array, windows: list[str]) -> dict[str, float]:
    summed = distances.sum(axis=1)
    return {
        "farthest_window": int(windows[summed.argmax()]),
        "contrast": summed.max() / np.median(summed),
    }


def _on_the_scan(found: dict[str, Any], planted: int) -> str:
    picked = f"The scan picks window {found['window']} and {counted(found['neurons'], 'neuron')}"
    if not planted:
        return f"{picked}. No event is known in this recording, and the scan always picks one."
    return (
        f"An event was planted in window {found['planted_window']}, in {planted:,} neurons. "
        "Neighbouring windows overlap, so they can hold part of it. "
        f"{picked}, of which {round(found['recall'] * planted):,} are in the event."
    )


def _conclude(summary: Summary, source: Source, how_often: str, answer: str) -> None:
    recording = "a simulated recording" if source == "simulated" else "another real recording"
    short = f"In {recording}, the window with a planted event lies farthest out at {how_often}."
    if source == "simulated":
        claim = "Zebrafish: the anomalous window stands out over a range of w"
        ours = f"simulated: at {how_often}"
        why = "It needs the paper's recording."
        summary.claim(not_checkable(claim, "window 23", ours, why), "zebrafish")
    summary.finding(
        "zebrafish",
        short,
        f"We do not have the paper's recording, so we ran its analysis on {recording}. {answer} "
        "This tests the analysis, and cannot confirm what the paper saw in its fish.",
        figure="heatmaps",
        table="farthest",
        priority=int(source == "simulated"),
    )
