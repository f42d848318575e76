"""One view, dense or sparse, against other packages that minimize the same raw stress."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.spatial.distance import pdist, squareform
from sklearn.datasets import load_digits
from sklearn.manifold import MDS, ClassicalMDS, smacof

from jofc import JOFC

from ...data.dataset import Array
from ...measuring import peak_megabytes, timed
from ...methods import as_run
from ...scores.fidelity import stress1
from .findings import Curve, Measurement, Ran, Usage, curve_of, race, speedup, stresses
from .simulations import PAIRS_EACH, sparse_views

_SOLVERS = {"JOFC": "lbfgs", "fJOFC": "guttman", "dense JOFC": "dense"}
_PEER_STRIDE, _UNSEEN_PAIRS = 10, 100_000
_WARM_UP_OBJECTS = 10
_KERNEL_OBJECTS = 300
"""A fit of this size loads the kernels that larger ones use."""
_MORE_REPEATS = 7
"""A small fit takes milliseconds, so it is repeated this many times as often."""


def digits(peers: list[str], small: int, large: int, repeats: int) -> Measurement:
    """Each peer with its defaults, on the first digits of scikit-learn's collection."""
    for peer in peers:
        _peer_call(peer, _digits(_WARM_UP_OBJECTS))()
        for name, n, turns in (
            ("small", small, _MORE_REPEATS * repeats),
            ("digits", large, repeats),
        ):
            condensed, model = _digits(n), JOFC()
            call = partial(model.fit_transform, [squareform(condensed)])
            ours, theirs = race(call, _peer_call(peer, condensed), turns)
            reached = stress1(theirs.result[None], [condensed], 0)
            note = stresses(stress1(ours.result, [condensed], 0), reached)
            work = f"Whole fit, {_title(n)}"
            yield speedup(f"{name}_{peer}", work, peer, ours.seconds, theirs.seconds, note)
            yield Ran(as_run(model))
        if peer != "scikit-learn":  # It has a whole curve. The others show only where they end.
            yield Curve(_title(large), peer, [float(np.median(theirs.seconds))], [reached])


def digit_curves(n: int) -> Measurement:
    square = squareform(_digits(n))
    for name, solver in _SOLVERS.items():
        model = JOFC(solver=solver).fit([square[:_KERNEL_OBJECTS, :_KERNEL_OBJECTS]])
        yield curve_of(_title(n), name, model.fit([square]))
    yield _smacof_curve(square)


def _digits(n: int) -> Array:
    return np.asarray(pdist(load_digits().data[:n]))


def _title(n: int) -> str:
    return f"digits, n = {n:,}, m = 1, d = 2"


def _peer_call(peer: str, condensed: Array) -> Callable[[], Array]:
    """The peer's fit, with its input already in the form that it takes."""
    square = squareform(condensed)
    if peer == "s_gd2":
        import s_gd2

        weights = np.ones_like(condensed)
        return partial(s_gd2.mds_direct, len(square), condensed, weights, random_seed=0)
    if peer == "PyMDE":
        edges = np.transpose(np.triu_indices(len(square), 1))
        return partial(_pymde, len(square), 2, edges, condensed)
    return partial(
        MDS(2, metric="precomputed", init="classical_mds", n_init=1).fit_transform, square
    )


def _smacof_curve(square: Array) -> Curve:
    """scikit-learn keeps no history, so it is restarted every few updates until it stops itself."""
    spent, points = timed(ClassicalMDS(metric="precomputed").fit_transform, square)
    curve = Curve(
        _title(len(square)), "scikit-learn", [spent], [stress1(points[None], [square], 0)]
    )
    for _ in range(0, MDS().max_iter, _PEER_STRIDE):
        resume = partial(smacof, init=points, n_init=1, max_iter=_PEER_STRIDE, return_n_iter=True)
        seconds, (points, _, updates) = timed(resume, square)
        curve.seconds.append(curve.seconds[-1] + seconds)
        curve.stress1.append(stress1(points[None], [square], 0))
        if updates < _PEER_STRIDE:
            break
    return curve


def sparse_fit(n: int, graph: str) -> Measurement:
    """Three sparse views, at a tenth of n objects and then at n."""
    JOFC(3).fit(sparse_views(min(n, 400), 3, "random")[1])
    for size in (max(n // 10, 4 * PAIRS_EACH), n):
        points, views = sparse_views(size, 3, graph)
        seconds, model = timed(JOFC(3).fit, views)
        work = f"Fit of three sparse views, {PAIRS_EACH} {graph} pairs per object, d = 3"
        note = f"Stress-1 {_unseen_stress(points, model.embedding_[0]):.2g} on other pairs"
        yield Usage(f"sparse_{graph}", work, size, seconds, peak_megabytes(), note)
    yield Ran(as_run(model))


def against_pymde(small: int, large: int, sparse_objects: int, repeats: int) -> Measurement:
    """Apart from the other peers, since PyTorch brings threads of its own."""
    yield from digits(["PyMDE"], small, large, repeats)
    for graph in ("random", "nearest"):
        (points, (view,)), model = sparse_views(sparse_objects, 1, graph), JOFC(3)
        edges, once = np.unique(np.sort(view.coords, axis=0).T, axis=0, return_index=True)
        apart = edges[:, 0] != edges[:, 1]
        rival = partial(_pymde, sparse_objects, 3, edges[apart], view.data[once][apart])
        ours, theirs = race(partial(model.fit_transform, [view]), rival, 1)
        reached = _unseen_stress(points, ours.result[0]), _unseen_stress(points, theirs.result)
        note = f"{stresses(*reached)} on other pairs"
        work = f"Whole fit, n = {sparse_objects:,}, m = 1, d = 3, {PAIRS_EACH} {graph} pairs each"
        yield speedup(f"sparse_{graph}_PyMDE", work, "PyMDE", ours.seconds, theirs.seconds, note)


def _pymde(n: int, d: int, edges: Array, delta: Array) -> Array:
    """Its defaults, with the quadratic loss, which is raw stress."""
    import pymde
    import torch

    pymde.seed(0)
    loss = pymde.losses.Quadratic(torch.tensor(delta, dtype=torch.float32))
    problem = pymde.MDE(n, d, torch.tensor(edges, dtype=torch.int64), loss)
    return np.asarray(problem.embed(), dtype=float)


def _unseen_stress(truth: Array, found: Array) -> float:
    """Stress-1 on pairs drawn afresh, of which a sparse fit has seen next to none."""
    j, other = np.random.default_rng(1).integers(len(truth), size=(2, _UNSEEN_PAIRS))
    true, fitted = (np.linalg.norm(x[j] - x[other], axis=1) for x in (truth, found))
    return float(np.linalg.norm(fitted - true) / np.linalg.norm(true))
