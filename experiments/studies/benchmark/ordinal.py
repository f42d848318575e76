"""Ordinal fits of one view: against vegan and scikit-learn, and at large sizes."""

from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.spatial.distance import pdist, squareform
from sklearn.manifold import MDS

from jofc import JOFC, reference
from jofc.metrics import distances

from ...data.dataset import Array, load_dataset
from ...measuring import peak_megabytes, timed
from ...methods import as_run
from ...names import counted
from .findings import Measurement, Ran, Row, Usage, race, repeated, speedup, stresses
from .simulations import SPECIES, species_counts
from .vegan import mono_mds

_LANDMARKS, _CHECKED_OBJECTS, _WARM_UP_OBJECTS = 1000, 1000, 400


def kruskal_stress1(points: Array, condensed: Array) -> float:
    """By a full sort, with ties in the order of their distances. It shares no code with a fit."""
    fitted = pdist(points)
    fitted = fitted[np.lexsort((fitted, condensed))]
    return float(np.linalg.norm(fitted - isotonic_regression(fitted).x) / np.linalg.norm(fitted))


def against_vegan(views: list[Path], repeats: int) -> Measurement:
    """`monoMDS` is given its classical start, whose time is not counted. Ours is."""
    gaps = []
    for folder in views:
        name, work, condensed = _read(folder)
        theirs = mono_mds(condensed, reference.classical_mds(squareform(condensed), 2))
        model = JOFC(ordinal=True)
        ours = repeated(partial(model.fit_transform, [condensed]), repeats)
        our_stress = kruskal_stress1(ours.result[0], condensed)
        their_stress = kruskal_stress1(theirs.points, condensed)
        gaps.append(our_stress - their_stress)
        note = stresses(our_stress, their_stress)
        rival = "vegan's monoMDS"
        yield speedup(f"{name}_monoMDS", work, rival, ours.seconds, [theirs.seconds], note)
    measure = f"Our Stress-1 minus that of monoMDS, mean over {counted(len(gaps), 'view')}"
    note = f"from {min(gaps):+.5f} to {max(gaps):+.5f}"
    yield Row("ordinal_stress_gap", measure, [float(np.mean(gaps))], "Stress-1", note)
    yield Ran(as_run(model))


def against_scikit_learn(view: Path, repeats: int) -> Measurement:
    name, work, condensed = _read(view)
    square, model = squareform(condensed), JOFC(ordinal=True)
    rival = MDS(2, metric_mds=False, metric="precomputed", init="classical_mds", n_init=1)
    calls = partial(model.fit_transform, [square]), partial(rival.fit_transform, square)
    ours, theirs = race(*calls, repeats)
    note = stresses(*(kruskal_stress1(x, condensed) for x in (ours.result[0], theirs.result)))
    peer = "scikit-learn's non-metric MDS"
    yield speedup(f"{name}_scikit-learn", work, peer, ours.seconds, theirs.seconds, note)
    yield Ran(as_run(model))


def _read(folder: Path) -> tuple[str, str, Array]:
    """A view's name for metrics, its description, and its condensed matrix."""
    dataset = load_dataset(folder)
    (title,), (condensed,) = dataset.names, dataset.arrays
    n = len(squareform(condensed))
    tied = np.unique(condensed, return_counts=True)[1].max() / len(condensed)
    work = f"Ordinal fit, {title}, n = {n:,} ({tied:.0%} of the pairs share one value)"
    return f"ordinal_{dataset.truth['key']}_{n}", work, condensed


def large_fits(n: int, landmarks: bool) -> Measurement:
    """From a table of counts, at a tenth of n objects and then at n."""

    new_model = partial(JOFC, ordinal=True, metric="braycurtis", random_state=0)
    new_model(n_landmarks=_WARM_UP_OBJECTS - 1).fit([species_counts(_WARM_UP_OBJECTS)])
    work = f"Ordinal fit of the counts of {SPECIES} species, with Bray-Curtis"
    name, power, model = "ordinal", 2, new_model()
    if landmarks:
        count = min(_LANDMARKS, n // 20)
        work += f" and {count:,} landmarks"
        name, power, model = "ordinal_landmarks", 1, new_model(n_landmarks=count)
    for size in (n // 10, n):
        counts = species_counts(size)
        seconds, points = timed(model.fit_transform, [counts])
        some = slice(_CHECKED_OBJECTS)
        stress = kruskal_stress1(points[0, some], distances(counts[some], "braycurtis"))
        note = f"Stress-1 {stress:.4f} among {len(counts[some]):,} of the objects"
        yield Usage(name, work, size, seconds, peak_megabytes(), note, power)
    yield Ran(as_run(model))
