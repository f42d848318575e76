"""How faithful the picture is to each view, and what to try when it is poor."""

import warnings

import numpy as np

from ..estimator import JOFC
from ..indscal import INDSCAL
from ..views import PRECOMPUTED, Array, Views
from ..views.matrices import Source, Sparse
from ..views.sources import make_sources

_MOST_PAIRS = 12_000
_PAIRS_PER_VIEW = 1500
_SAMPLED_OBJECTS = 300
_POOR = 0.2
"""Kruskal's (1964) mark for a poor Stress-1."""
_FAIR, _MUCH_WORSE = 0.1, 2.0


def sampled_pairs(model: JOFC | INDSCAL, views: Views) -> list[Array]:
    """Per view, (k, 2): some pairs' dissimilarities as they were fitted, and their distances."""
    random = np.random.default_rng(0)
    most = min(_PAIRS_PER_VIEW, _MOST_PAIRS // len(views) + 1)
    samples = []
    for i, source in enumerate(make_sources(views)):
        if isinstance(source, Sparse):
            keys, given = source.pairs
            first, second = np.divmod(keys, source.n)
        else:
            first, second, given = _block_of_pairs(model, views, i, source, random)
        seen = np.flatnonzero(~np.isnan(given))
        at = random.choice(seen, min(most, len(seen)), replace=False)
        gaps = model.embedding_[i, first[at]] - model.embedding_[i, second[at]]
        fitted = model.rescaled(i, given[at])
        samples.append(np.column_stack([fitted, np.linalg.norm(gaps, axis=1)]))
    return samples


def stress1(pairs: Array) -> float:
    return float(np.linalg.norm(np.diff(pairs)) / (np.linalg.norm(pairs[:, 0]) or 1.0))


def warn_if_poor(model: JOFC | INDSCAL, by_view: list[float]) -> None:
    m, _, d = model.embedding_.shape
    worst = int(np.argmax(by_view))
    rest = float(np.median(np.delete(by_view, worst))) if m > 1 else np.inf
    faults = [f"stress-1 is {model.stress1_:.2g}"] if model.stress1_ > _POOR else []
    if by_view[worst] > max(_FAIR, _MUCH_WORSE * rest):
        faults.append(
            f"view {model.schema_.names[worst]!r} fits much worse than the rest, with stress-1 "
            f"{by_view[worst]:.2g} against {rest:.2g}"
        )
    if not faults:
        return
    cures = [f"more dimensions (n_components is {d})"]
    if m > 1 and model.normalize != "rank":
        cures.append('normalize="rank" if the views differ in shape')
    if m > 1 and isinstance(model, JOFC) and np.ndim(model.w_) == 0 and model.w_ > 0:
        cures.append(f"a w below {model.w_:.3g}")
    warnings.warn(
        f"the picture is poor ({'; '.join(faults)}), so its distances may mislead; "
        f"try {', or '.join(cures)}",
        stacklevel=3,
    )


def _block_of_pairs(
    model: JOFC | INDSCAL, views: Views, i: int, source: Source, random: np.random.Generator
) -> tuple[Array, Array, Array]:
    present = np.flatnonzero(model.present_[i])
    rows = np.sort(random.permutation(present)[:_SAMPLED_OBJECTS])
    # Columns come from the fitted objects, since a metric may take its scales from them.
    fitted = getattr(model, "landmarks_", None)
    columns = present if fitted is None else fitted
    if views.schema.metrics[i] == PRECOMPUTED:
        columns = np.sort(random.permutation(columns)[:_SAMPLED_OBJECTS])
    # A pair of two objects that are both rows and columns is there twice.
    once = (rows[:, None] > columns) | ~np.isin(columns, rows) | ~np.isin(rows, columns)[:, None]
    down, across = once.nonzero()
    return rows[down], columns[across], source.block(rows, columns)[once]
