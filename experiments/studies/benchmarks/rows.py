"""A line of the benchmark's table."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from jofc import JOFC

from ...data.dataset import Array


def row(
    name: str, measure: str, values: Sequence[float], unit: str, note: str = ""
) -> dict[str, Any]:
    """The median and the range of repeated measurements. `name` is the metric's."""
    spread = {"median": np.median(values), "least": min(values), "most": max(values)}
    return {
        "name": name,
        "measure": measure,
        **spread,
        "count": len(values),
        "unit": unit,
        "note": note,
    }


def speedup(
    name: str, measure: str, ours: Sequence[float], theirs: Sequence[float], note: str = ""
) -> dict[str, Any]:
    """From the seconds of runs that took turns."""
    times = f"{_duration(np.median(ours))} against {_duration(np.median(theirs))}"
    ratios = (np.array(theirs) / ours).tolist()
    return row(name, measure, ratios, "x", "; ".join(filter(None, [times, note])))


def simulated_views(n: int, m: int, dtype: str = "float64", dim: int = 5) -> list[Array]:
    """Condensed distances within noisy copies of a Gaussian cloud, made with no spare copy."""
    random = np.random.default_rng(0)
    cloud, views = random.normal(size=(n, dim)), []
    for _ in range(m):
        points, view = cloud + random.normal(0, 0.3, cloud.shape), np.empty(n * (n - 1) // 2, dtype)
        for j in range(n - 1):
            at = j * (2 * n - j - 1) // 2
            view[at : at + n - j - 1] = cdist(points[j : j + 1], points[j + 1 :])[0]
        views.append(view)
    return views


def _duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def stresses(ours: float, theirs: float) -> str:
    return f"Stress-1 {ours:.6g} against {theirs:.6g}"


def curve_of(model: JOFC) -> list[tuple[float, float]]:
    history = model.history_
    return list(
        zip(
            history["seconds"],
            model.stress1_ * np.sqrt(history["stress"] / model.stress_),
            strict=True,
        )
    )
