"""From calcium traces to an anomalous window, and what moved in it: the paper's zebrafish study."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from jofc.analysis import view_distances
from jofc.dissimilarity import correlation_graph, jaccard, sliding_windows

from ..claims import not_checkable
from ..data import simulated_recording
from ..data.dataset import save_dataset
from ..data.recording import RecordingData, load_recording
from ..figures import panels
from ..files import read_result
from ..methods import Jofc, fit, load_embedding
from ..settings import Amount, Count, Whole
from ..summary import Summary
from ..tasks import Cost, Task, derive_seed
from .calcium_figures import draw_heatmaps, draw_moves, draw_windows
from .calcium_scan import find_event
from .shared.solver_timing import DenseTiming, report_timing

_FEWEST_NEURONS = 12


class Settings(DenseTiming):
    width: Annotated[int, Field(ge=2)]
    step: Count
    threshold: Annotated[float, Field(gt=0, lt=1)]
    windows: Annotated[int, Field(ge=2)]
    windows_before: Whole
    heatmap_w: Annotated[list[Amount], Field(min_length=1)]


def plan(study: Settings, data: RecordingData, method: Jofc, seed: int) -> Task:
    drawn, (neurons, frames) = derive_seed(seed, 0), data.shape
    made = Task(
        "run",
        scan,
        cost=Cost(1 + 1e-10 * neurons**2 * frames, 24e-6 * neurons * (neurons + frames)),
        recording=data.task(drawn),
        **study.model_dump(include={"width", "step", "threshold", "windows", "windows_before"}),
    )
    shape = (data.event_neurons or neurons, study.windows)

    def fitted(chosen: Jofc) -> Task:
        cost = Cost.of_fit(*shape)
        return Task("run", fit, cost=cost, data=made, method=chosen, seed=drawn, align=False)

    return Task(
        "summarise",
        summarise,
        made=made,
        main=fitted(method),
        by_w=[(w, fitted(method.model_copy(update={"w": w}))) for w in study.heatmap_w],
        timed=study.timing_task(made, shape, method, drawn),
        method=method,
        data=data.description,
        simulated=isinstance(data, simulated_recording.Data),
        planted=data.event_neurons > 0,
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
            f"the recording has {len(traces)} neurons (rows) and {len(every)} window(s), and needs "
            f"{_FEWEST_NEURONS} and 2; check that rows are neurons, or lower study.width"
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
    return save_dataset(out, views, found=found, activity=event.activity)


def summarise(
    out: Path,
    made: Path,
    main: Path,
    by_w: list[tuple[float, Path]],
    timed: Path | None,
    method: Jofc,
    data: str,
    simulated: bool,
    planted: bool,
) -> dict[str, Any]:
    scanned, embedding = read_result(made), load_embedding(main)
    names, truth = scanned["names"], scanned["truth"]
    found, activity = truth["found"], truth["activity"]
    text = (
        f"A scan of all {len(activity)} windows picks the one in which neurons most leave their "
        f"usual correlations, and those neurons; it always picks one. "
        f"{embedding.shape[1]} neurons are embedded in windows {names[0]} to {names[-1]}, "
        f"with w = {method.w}."
    )
    summary = Summary(out, "Calcium imaging", text, data)
    (out / "neurons.txt").write_bytes((made / "neurons.txt").read_bytes())
    summary.ran("scan", [made], windows=len(names))
    summary.ran(method.label, [main], method.label)
    for key in () if planted else ("start", "frames", "strength"):
        summary.unused(f"data.event_{key}", "No event is planted.")
    summary.headline("window", "neurons", "precision", "recall", "contrast", "stress1")
    summary.metrics("scan", found)
    summary.table(
        "scan", "What the scan found.", [{k.replace("_", " "): v for k, v in found.items()}]
    )
    summary.metrics(method.label, {key: read_result(main)[key] for key in ("stress1", "n_iter")})
    summary.curve(method.label, "stress", read_result(main)["stress"])

    figure, (ax,) = panels(size=(6, 2.4))
    ax.plot(range(1, len(activity) + 1), activity, marker=".")
    ax.set(xlabel="window", ylabel="mean surprise")
    caption = "Surprise is the log of a neuron's unexplained variance over its median window's."
    summary.figure("scan", caption, figure)

    rows, heatmaps = [], []
    for w, folder in by_w:
        distances = view_distances(load_embedding(folder), norm="frobenius")
        heatmaps.append((w, distances))
        away = distances.sum(axis=1)
        farthest = {
            "farthest_window": int(names[away.argmax()]),
            "contrast": away.max() / np.median(away),
        }
        summary.ran(f"w {w:g}", [folder])
        summary.metrics(f"w {w:g}", farthest)
        rows.append({"w": w, **{key.replace("_", " "): value for key, value in farthest.items()}})
    caption = (
        "The window farthest from the others, and its summed distance over the median window's."
    )
    summary.table("farthest", caption, rows)
    caption = "Frobenius distances between the windows' embeddings. Like patterns are drawn once."
    summary.figure("heatmaps", caption, draw_heatmaps(heatmaps, names))
    backing = sum(row["farthest window"] == found["window"] for row in rows)
    known = f" (planted: {found['planted_window']})" if planted else ", as it must pick one"
    summary.answer(
        "When did the recording change, and in which neurons?",
        f"The scan picks window {found['window']}{known}, and {found['neurons']:,} neurons; that "
        f"window's embedding is the farthest out at {backing} of {len(rows)} values of w.",
    )

    plane = np.pad(embedding, [(0, 0), (0, 0), (0, 1)])[..., :2]
    peak = names.index(str(found["window"]))
    summary.figure(
        "windows", "Each window's embedding, on common axes.", draw_windows(plane, names, peak)
    )
    summary.figure(
        "movement", "How each neuron moves around the event.", draw_moves(plane, names, peak)
    )
    if simulated:
        agreeing = sum(row["farthest window"] == found.get("planted_window") for row in rows)
        ours = f"simulated: the planted window, for {agreeing} of {len(rows)} values of w"
        claim = "Zebrafish: the anomalous window stands out over a range of w"
        summary.claim(not_checkable(claim, "window 23", ours, "It needs the paper's recording."))
    times = ("Zebrafish: fJOFC against dense JOFC (ours simulated)", "1.5 h against over 20 h")
    report_timing(summary, timed, times if simulated else None)
    return summary.content
