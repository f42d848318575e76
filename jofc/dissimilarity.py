"""Dissimilarities from graphs, texts and recordings."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import svds

from .views import Array
from .views.checks import check_amount, check_count
from .views.memory import require_memory

__all__ = [
    "correlation_graph",
    "cosine",
    "jaccard",
    "lsi_cosine",
    "shortest_paths",
    "sliding_windows",
]


def shortest_paths(
    adjacency: Any, *, cutoff: float | None = None, fill: float | None = None
) -> Array:
    """(n, n) hops between the nodes of an undirected graph; an entry other than 0 is an edge.

    A missing path, or one longer than `cutoff`, becomes `fill`. None is NaN, a missing pair.

    >>> shortest_paths([[0, 1, 0], [1, 0, 0], [0, 0, 0]], fill=6).tolist()
    [[0.0, 1.0, 6.0], [1.0, 0.0, 6.0], [6.0, 6.0, 0.0]]
    """
    graph = adjacency if sparse.issparse(adjacency) else np.asarray(adjacency, dtype=float)
    if graph.ndim != 2 or graph.shape[0] != graph.shape[1]:
        raise ValueError(f"an adjacency matrix is square, and this one has shape {graph.shape}")
    edges = sparse.csr_array(graph, dtype=float, copy=True)
    edges.eliminate_zeros()
    if not (edges.data > 0).all():
        raise ValueError("an adjacency matrix has no negative or missing entry; 0 is no edge")
    for name, value in (("cutoff", cutoff), ("fill", fill)):
        if value is not None:
            check_amount(name, value)
    require_memory(9 * graph.shape[0] ** 2, "the shortest paths", "use a smaller graph")
    limit = np.inf if cutoff is None else cutoff
    paths = np.asarray(csgraph.dijkstra(edges, directed=False, unweighted=True, limit=limit))
    paths[np.isinf(paths)] = np.nan if fill is None else fill
    return paths


def cosine(features: ArrayLike) -> Array:
    """(n, n) one minus the cosine between rows. A row of zeros is at 1 from every other."""
    from sklearn.metrics.pairwise import cosine_distances  # Slow to import.

    return np.asarray(cosine_distances(np.asarray(features, dtype=float)))


def lsi_cosine(documents: Sequence[str] | Any, n_components: int = 100) -> Array:
    """(n, n) cosine dissimilarities after tf-idf and latent semantic indexing.

    `documents` are texts, or a documents x terms matrix of counts.
    """
    # Slow to import, and only texts need them.
    from sklearn.feature_extraction.text import CountVectorizer, TfidfTransformer

    check_count("n_components", n_components, 1)
    is_text = not sparse.issparse(documents) and isinstance(next(iter(documents)), str)
    counts = CountVectorizer().fit_transform(documents) if is_text else documents
    weighted = TfidfTransformer().fit_transform(counts)
    if n_components >= min(weighted.shape):
        return cosine(weighted.toarray())
    return cosine(weighted @ svds(weighted, n_components, rng=0)[2].T)


def sliding_windows(traces: ArrayLike, width: int = 100, step: int = 50) -> list[Array]:
    """The whole windows of a neurons x frames recording, not copied."""
    recording = np.asarray(traces)
    check_count("width", width, 2)
    check_count("step", step, 1)
    if recording.ndim != 2 or recording.shape[1] < width:
        raise ValueError(
            f"a recording is neurons x frames, with at least {width} frames for this window; "
            f"got shape {recording.shape}"
        )
    return [recording[:, at : at + width] for at in range(0, recording.shape[1] - width + 1, step)]


def correlation_graph(
    traces: ArrayLike, threshold: float = 0.7, *, rows: ArrayLike | None = None
) -> Array:
    """Boolean neighbourhoods: whether |correlation| exceeds `threshold`, for `rows` or for all.

    A trace is its own neighbour. A constant one has no correlation, and so no other neighbour.
    """
    window = np.asarray(traces, dtype=float)
    for neuron, frame in np.argwhere(~np.isfinite(window))[:1]:
        raise ValueError(f"trace {neuron} is {window[neuron, frame]} at frame {frame}; fill it in")
    varies = np.ptp(window, axis=1, keepdims=True) > 0
    unit = _unit_rows((window - window.mean(axis=1, keepdims=True)) * varies)
    chosen = np.arange(len(unit)) if rows is None else np.asarray(rows)
    correlation = (unit if rows is None else unit[chosen]) @ unit.T
    graph = np.asarray(np.abs(correlation, out=correlation) > threshold)
    graph[np.arange(len(chosen)), chosen] = True
    return graph


def jaccard(neighbourhoods: ArrayLike) -> Array:
    """(k, k) one minus |N(i) ∩ N(j)| / |N(i) ∪ N(j)|, from k boolean rows."""
    member = np.asarray(neighbourhoods, dtype=bool).astype(np.float32)
    shared = (member @ member.T).astype(float)
    union = shared.diagonal()[:, None] + shared.diagonal() - shared
    return np.asarray((union - shared) / np.maximum(union, 1))


def _unit_rows(rows: Array) -> Array:
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    return np.asarray(rows / np.where(lengths > 0, lengths, 1))
