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
    """Count the edges on the shortest path between each two nodes of an undirected graph.

    Parameters
    ----------
    adjacency : (n, n) array or SciPy sparse matrix
        Any entry above 0 is an edge of length 1, in both directions.
    cutoff : float, optional
        A path that is longer than this counts as absent.
    fill : float, optional
        The length given to an absent path. By default it is NaN, which marks a missing pair.

    Returns
    -------
    ndarray of shape (n, n)
        The lengths of the paths.

    Examples
    --------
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
    """Compute one minus the cosine of the angle between each two rows.

    Parameters
    ----------
    features : array of shape (n, p)
        A row for each object. A row of zeros is at 1 from every other row.

    Returns
    -------
    ndarray of shape (n, n)
        The dissimilarities, from 0 to 2.

    Examples
    --------
    >>> cosine([[1, 0], [3, 0], [0, 2]]).tolist()
    [[0.0, 0.0, 1.0], [0.0, 0.0, 1.0], [1.0, 1.0, 0.0]]
    """
    from sklearn.metrics.pairwise import cosine_distances  # Slow to import.

    return np.asarray(cosine_distances(np.asarray(features, dtype=float)))


def lsi_cosine(documents: Sequence[str] | Any, n_components: int = 100) -> Array:
    """Compare texts by their cosine dissimilarity after latent semantic indexing (LSI).

    Each word's count is weighed by how rare the word is (tf-idf), and the documents are projected
    on the leading singular vectors of that table.

    Parameters
    ----------
    documents : list of n str, or (n, terms) array or SciPy sparse matrix
        The texts, or the count of each term in each of them.
    n_components : int, default=100
        The number of singular vectors to keep. If the table has no more, all are kept.

    Returns
    -------
    ndarray of shape (n, n)
        The dissimilarities, from 0 to 2.

    References
    ----------
    Deerwester, S., Dumais, S. T., Furnas, G. W., Landauer, T. K. and Harshman, R. (1990).
    Indexing by latent semantic analysis. Journal of the American Society for Information Science
    41, 391–407.

    Examples
    --------
    >>> lsi_cosine(["red fox", "fox red", "blue whale"])[0].round(6).tolist()
    [0.0, 0.0, 1.0]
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
    """Cut a recording into windows of time, which may overlap.

    Parameters
    ----------
    traces : array of shape (neurons, frames)
        The activity of each neuron over time.
    width : int, default=100
        The number of frames in a window. Frames after the last whole window are left out.
    step : int, default=50
        The number of frames from the start of one window to the start of the next.

    Returns
    -------
    list of ndarray of shape (neurons, width)
        The windows. They share their memory with `traces`.

    Examples
    --------
    >>> [window.tolist() for window in sliding_windows([[1, 2, 3, 4, 5, 6]], width=3, step=2)]
    [[[1, 2, 3]], [[3, 4, 5]]]
    """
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
    """Find each neuron's neighbours: the neurons whose activity is strongly correlated with its.

    A neuron is its own neighbour. A constant trace has no correlation, and so no other neighbour.

    Parameters
    ----------
    traces : array of shape (neurons, frames)
        The activity of each neuron over time.
    threshold : float, default=0.7
        Two neurons are neighbours if the absolute value of their correlation is above this.
    rows : list of k int, optional
        Find the neighbours of these neurons only, among all neurons.

    Returns
    -------
    ndarray of bool, of shape (k, neurons)
        A row for each neuron of `rows`, or for every neuron, which marks its neighbours.

    Examples
    --------
    >>> correlation_graph([[1, 2, 3], [6, 4, 2], [1, 0, 1]], rows=[0]).tolist()
    [[True, True, False]]
    """
    window = np.asarray(traces, dtype=float)
    if not np.isfinite(window).all():
        neuron, frame = np.argwhere(~np.isfinite(window))[0]
        raise ValueError(f"trace {neuron} is {window[neuron, frame]} at frame {frame}; fill it in")
    varies = np.ptp(window, axis=1, keepdims=True) > 0
    unit = _unit_rows(np.where(varies, window - window.mean(axis=1, keepdims=True), 0))
    chosen = np.arange(len(unit)) if rows is None else np.asarray(rows)
    correlation = (unit if rows is None else unit[chosen]) @ unit.T
    graph = np.asarray(np.abs(correlation, out=correlation) > threshold)
    graph[np.arange(len(chosen)), chosen] = True
    return graph


def jaccard(neighbourhoods: ArrayLike) -> Array:
    """Compute the Jaccard dissimilarity of sets: the share of their union that only one has.

    Parameters
    ----------
    neighbourhoods : array of bool, of shape (k, p)
        A row for each set, which marks its members, as `correlation_graph` returns.

    Returns
    -------
    ndarray of shape (k, k)
        1 − ``|A ∩ B| / |A ∪ B|`` for each two sets A and B. Two empty sets are at 0.

    Examples
    --------
    >>> jaccard([[1, 1, 1, 0], [0, 1, 1, 1]]).tolist()
    [[0.0, 0.5], [0.5, 0.0]]
    """
    member = np.asarray(neighbourhoods, dtype=bool).astype(np.float32)
    shared = (member @ member.T).astype(float)
    union = shared.diagonal()[:, None] + shared.diagonal() - shared
    return np.asarray((union - shared) / np.maximum(union, 1))


def _unit_rows(rows: Array) -> Array:
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    return np.asarray(rows / np.where(lengths > 0, lengths, 1))
