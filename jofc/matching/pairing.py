"""`match`: which object in one view is which in the other."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from tqdm import tqdm

from ..kernels.threads import working_team
from ..views import PRECOMPUTED, Array
from ..views.checks import check_jobs
from ..views.memory import require_memory
from . import rounds
from .association import FEWEST, RELATED, associations
from .geometry import describe, quantiles
from .known import Side, read_known, read_sides
from .measures import Pairs
from .ordering import fingerprints, seed_from, shuffled

_BYTES_PER_PAIR = 90


@dataclass(frozen=True)
class Matches:
    """What `match` found.

    Attributes
    ----------
    pairs : DataFrame
        A row per object of the first view that was not known: `a`, its partner `b` (missing if
        it has none), the probability `confidence` that `b` is right (0 without a partner), and
        `runner_up`, the best other candidate.
    expected_accuracy : float
        The share of the named partners that should be right, or NaN if none is named.
    status : "ok", "unrelated" or "too few"
        Unless it is "ok", no partner is named.
    message : str
        The outcome in words.
    p : float
        Of the test that the views are related over the known pairs; NaN if they are too few.
    known : DataFrame
        The known pairs that were used, as `a` and `b`.
    names : list of str
        The two views'.
    """

    pairs: pd.DataFrame
    expected_accuracy: float
    status: Literal["ok", "unrelated", "too few"]
    message: str
    p: float
    known: pd.DataFrame
    names: list[str]

    @property
    def n_known(self) -> int:
        return len(self.known)


def match(
    views: Any,
    known: Any = None,
    *,
    metric: str | Sequence[str] = PRECOMPUTED,
    random_state: Any = 0,
    n_jobs: int | None = None,
    verbose: int = 0,
) -> Matches:
    """Find each object's partner in the other view, from some pairs that are known.

    Parameters
    ----------
    views : list or dict of two views
        As for `JOFC.fit`, but of any sizes and in any order.
    known : (k, 2) labels or positions, optional
        At least 8 pairs. By default, the labels that both views have.
    metric : str, or one per view
        "precomputed", or the metric of a feature table.
    random_state : int, RandomState or None
        Chooses the known pairs that are held out.
    n_jobs : int, optional
        Threads; all cores by default. The result does not depend on it.
    verbose : int
        1 shows a progress bar.

    Examples
    --------
    >>> points = np.random.default_rng(0).normal(size=(30, 4))
    >>> known = [(j, 29 - j) for j in range(28)]
    >>> match([points, 5 * points[::-1]], known, metric="euclidean").pairs["b"].tolist()
    [1, 0]
    """
    check_jobs(n_jobs)
    seed = seed_from(random_state)
    first, second = sides = read_sides(views, metric)
    a, b = read_known(known, first, second)
    unknown = np.setdiff1d(np.arange(len(first.square)), a)
    usable = first.present[a] & second.present[b]
    taken, a, b = (a, b), a[usable], b[usable]
    partner, runner_up = np.full((2, len(first.square)), -1)
    confidence, p = np.zeros(len(first.square)), np.nan
    status: Literal["ok", "unrelated", "too few"] = "ok"
    if len(a) >= FEWEST:
        blocks = [side.square[np.ix_(at, at)] for side, at in zip(sides, (a, b), strict=True)]
        p = float(associations([quantiles(block) for block in blocks])[1][0, 1])
    if np.isnan(p):
        status = "too few"
        message = (
            f"Too few known pairs to match the rest: {len(a)}, where at least {FEWEST} are "
            "needed, with their dissimilarities to each other in both views."
        )
    elif p >= RELATED:
        status = "unrelated"
        message = (
            f"The views seem unrelated over the {len(a):,} known pairs (p = {p:.2g}), so nothing "
            "is matched. Check the known pairs, or give more of them."
        )
    else:
        if first.present[unknown].any() and np.delete(second.present, taken[1]).any():
            rows, *found = _search(sides, taken, usable, seed, n_jobs, verbose)
            partner[rows], runner_up[rows], confidence[rows] = found
        message = _outcome(confidence[partner >= 0], len(unknown), len(a), first.name)
    pairs = {
        "a": first.named(unknown),
        "b": second.named(partner[unknown]),
        "confidence": confidence[unknown],
        "runner_up": second.named(runner_up[unknown]),
    }
    expected = float(confidence[partner >= 0].mean()) if (partner >= 0).any() else np.nan
    used = pd.DataFrame({"a": first.named(a), "b": second.named(b)})
    names = [first.name, second.name]
    return Matches(pd.DataFrame(pairs), expected, status, message, p, used, names)


def _search(
    sides: list[Side],
    taken: tuple[Array, Array],
    usable: Array,
    seed: int,
    n_jobs: int | None,
    verbose: int,
) -> tuple[Array, Array, Array, Array]:
    """The first view's objects to be matched, and each one's partner, runner-up and confidence."""
    entries = sum(side.square.size for side in sides)
    require_memory(_BYTES_PER_PAIR * entries, "matching", "match fewer objects at a time")
    hidden_sets = rounds.hidden_sets(usable.sum())
    steps = 2 + rounds.ROUNDS * (1 + len(hidden_sets))
    with working_team(n_jobs) as team, tqdm(total=steps, desc="match", disable=not verbose) as bar:
        prints = team.map(fingerprints, [side.square for side in sides])
        # A known object differs from its twin by its partner.
        marks = prints[0][taken[0]] + prints[1][taken[1]]
        orders = []
        for side, own, at in zip(sides, prints, taken, strict=True):
            own[at] += marks
            order = shuffled(own, side.labels, seed)
            orders.append(order[side.present[order] & ~np.isin(order, at[~usable])])

        def geometry_of(i: int) -> Any:
            found = describe(sides[i].square[np.ix_(orders[i], orders[i])])
            bar.update()
            return found

        first, second = team.map(geometry_of, [0, 1])
        a, b = (pd.Index(o).get_indexer(at[usable]) for o, at in zip(orders, taken, strict=True))
        known = Pairs(a, b, np.ones(len(a))).at(np.argsort(a))
        shown = [known.at(np.delete(np.arange(len(a)), hidden)) for hidden in hidden_sets]
        (found, known), *rehearsals = team.map(
            lambda pairs: rounds.solve(first, second, pairs, bar.update), [known, *shown]
        )
    trials = [(hidden, tried) for hidden, (tried, _) in zip(hidden_sets, rehearsals, strict=True)]
    has_partner, confidence = rounds.calibrated(found, known, trials)
    rows, columns = np.delete(orders[0], a), np.delete(orders[1], b)
    twins = np.maximum(_copies(prints[0][rows]), _copies(prints[1][columns])[found.partner])
    is_named = (found.partner >= 0) & (has_partner > 0.5)
    partner = np.where(is_named, found.partner, -1)
    runner_up = np.where(is_named, found.runner_up, found.probability.argmax(axis=1))
    columns = np.append(columns, -1)
    return rows, columns[partner], columns[runner_up], np.minimum(confidence, 1 / twins) * is_named


def _copies(values: Array) -> Array:
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray(counts[which])


def _outcome(confidence: Array, n_unknown: int, n_known: int, name: str) -> str:
    if not n_unknown:
        return f"Every object of view {name} is in a known pair, so there is nothing to match."
    found = f"From {n_known:,} known pairs, {len(confidence):,} of {n_unknown:,} other objects"
    if not len(confidence):
        return f"{found} of view {name} have a partner."
    return (
        f"{found} of view {name} have a partner. About {confidence.mean():.0%} of those should "
        "be right, judging by known pairs that were held out."
    )
