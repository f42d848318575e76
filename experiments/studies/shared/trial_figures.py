"""The figures that set methods side by side: their embeddings, and their speed."""

import numpy as np
from matplotlib.axes import Axes

from jofc.plots import plot_embedding

from ...data.dataset import load_dataset
from ...estimates import heading, number
from ...figures import panels, plain
from ...files import read_result
from ...methods import load_embedding
from ...names import display_name
from ...summary import Summary
from .rivals import DENSE, SETTINGS, SOLVERS, Scores

_LOWEST_DRAWN = 1e-6
"""Of the stress above its least value. The last update of all is at 0, which has no logarithm."""


def add_embeddings(summary: Summary, scores: Scores, labels: list[str]) -> None:
    """A panel for each of these methods in each setting, all on the same axes."""
    if not summary.draws_figures:
        return
    figure, axes = panels(len(scores.settings), len(labels), (3.4, 3.5), sharex=True, sharey=True)
    places = [(label, setting) for setting in scores.settings for label in labels]
    for ax, (label, setting) in zip(axes, places, strict=True):
        first, found = scores.cells[label, setting].fits[0], scores[label, setting]
        dataset = load_dataset(first.data)
        plot_embedding(
            load_embedding(first.fitted),
            names=[plain(name) for name in dataset.names],
            highlight=dataset.truth.get("anomalies", []),
            ax=ax,
        )
        told = [f"{heading(k)} {found[k].value:.2f}" for k in ("ari", "anomaly_auc") if k in found]
        ax.set_title(f"{plain(display_name(label))}, {SETTINGS[setting]}\n{', '.join(told)}")
        ax.locator_params(nbins=5, integer=True)
        ax.label_outer()
    entries = axes[0].get_legend_handles_labels()
    figure.legend(*entries, loc="outside upper center", ncols=2 * len(labels), handletextpad=0.1)
    caption = (
        "The first two dimensions of the first replicate, on equal axes, with the mean scores of "
        "all replicates. Lines join an object's points."
    )
    if "anomaly" in scores.settings:
        caption += " The lines of the anomalies are orange."
    summary.figure("embeddings", caption, figure)


def add_speed(summary: Summary, scores: Scores) -> None:
    """The time of each method's whole fit, and the solvers' stress after each update."""
    if not summary.draws_figures:
        return
    figure, (times, descent) = panels(1, 2, (4.4, 3.1))
    setting = scores.settings[-1]
    labels = sorted(scores.labels, key=lambda label: scores[label, setting]["seconds"].value)
    for row, label in enumerate(labels):
        seconds, se = scores[label, setting]["seconds"]
        times.errorbar(seconds, row, xerr=2 * se, capsize=2, **scores.methods[label].style)
        times.annotate(
            f"{number(seconds, 2)} s",
            (seconds, row),
            (0, 6),
            textcoords="offset points",
            ha="center",
        )
    times.set_yticks(range(len(labels)), [plain(display_name(label)) for label in labels])
    times.set(xscale="log", xlabel="seconds for a whole fit", title=SETTINGS[setting])
    times.margins(0.15)
    _draw_descents(descent, scores, setting)
    caption = (
        "Left: the mean time of a whole fit, with bars of two standard errors. Right: how far the "
        "stress is above the lowest that any solver reached, after each update of the first "
        "replicate. Solvers that make the same updates have one line. The first update of "
        "accelerated fJOFC can hide many steps, so compare that solver by its time."
    )
    summary.figure("speed", caption, figure)


def _draw_descents(ax: Axes, scores: Scores, setting: str) -> None:
    stresses = {
        label: np.array(read_result(scores.cells[label, setting].fits[0].fitted)["stress"])
        for label in SOLVERS
        if label in scores.labels
    }
    if not stresses:
        ax.set_axis_off()
        return
    lowest = min(stress.min() for stress in stresses.values())
    for label, stress in stresses.items():
        excess = (stress - lowest) / (lowest or 1)
        # Dense JOFC's line lies under fJOFC's, so it is drawn wider.
        style = scores.methods[label].style
        style.update(marker="", linewidth=5 if label == DENSE else 1.5)
        ax.plot(excess.clip(_LOWEST_DRAWN), **style)
    ax.set(xlabel="updates", ylabel="excess stress, as a share of the lowest", yscale="log")
    ax.legend()
