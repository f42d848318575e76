"""`match`: which object in one view is which in the other."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from ..kernels.threads import working_team
from ..notices import progress
from ..views import PRECOMPUTED, Array
from ..views.checks import check_jobs
from .association import FEWEST, RELATED
from .known import Side, read_known, read_sides
from .ordering import seed_from
from .problem import Problem, pose
from .rehearsals import Solution, solve

Status = Literal["ok", "unrelated", "too few"]

_SURELY_ALONE = 0.05
"""An object is given no partner if its probability of having one is below this. It is so low
because weak views leave that probability in doubt, and a pair of low confidence says more than
none."""
_ENOUGH_KNOWN, _NEARLY_ALL = 50, 0.9
"""With fewer known pairs, the share of them that is found again has a standard error near 0.1,
unless it is nearly all. The message then says that its estimate is rough."""


@dataclass(frozen=True)
class Matches:
    """The partners that `match` found, and how far they can be trusted.

    Attributes
    ----------
    pairs : DataFrame
        One row for each object of the first view that was not in a known pair. Column ``a`` is
        the object, and ``b`` is the partner that it was given, or a missing value. ``confidence``
        is the estimated probability that ``b`` is right, and is 0 without a partner.
        ``runner_up`` is the best other candidate.
    expected_accuracy : float
        The share of the given partners that should be right, or NaN if none was given.
    status : {"ok", "unrelated", "too few"}
        Partners are given only if it is "ok". Otherwise the known pairs showed no relation between
        the views, or they were too few to show one.
    message : str
        The outcome in words.
    p : float
        The p-value of the test that the views are related over the known pairs, or NaN if those
        are too few.
    known : DataFrame
        The known pairs that were usable, in the columns ``a`` and ``b``.
    names : list of str
        The names of the two views.
    """

    pairs: pd.DataFrame
    expected_accuracy: float
    status: Status
    message: str
    p: float
    known: pd.DataFrame
    names: list[str]

    @property
    def n_known(self) -> int:
        """The number of known pairs that were usable."""
        return len(self.known)


class _Partners(NamedTuple):
    """An entry for each object of the first view. Others are given by position, and -1 is none."""

    partner: Array
    confidence: Array
    runner_up: Array

    @classmethod
    def none(cls, n: int) -> "_Partners":
        return cls(np.full(n, -1), np.zeros(n), np.full(n, -1))


def match(
    views: Any,
    known: Any = None,
    *,
    metric: str | Sequence[str] = PRECOMPUTED,
    random_state: Any = 0,
    n_jobs: int | None = None,
    verbose: int = 0,
) -> Matches:
    """Find each object's partner in the other view, starting from some pairs that are known.

    Two objects are partners if they are the same thing seen in two views. An object has at most
    one partner, and may have none. The known pairs teach how the views correspond, and some are
    held out to estimate the confidence of each new pair. That assumes that the known pairs are
    typical of all pairs. Which view comes first changes neither the pairs nor their confidence.

    Parameters
    ----------
    views : list or dict of two views
        Dissimilarity matrices or feature tables, as for `JOFC.fit`. They may differ in their size,
        their order and their units.
    known : iterable of pairs, mapping or table with two columns, optional
        At least 8 pairs, each of an object of the first view and its partner in the second. By
        default, objects that have the same label in both views are the known pairs. Whole numbers
        are positions, counted from 0, unless the view has such numbers among its labels.
    metric : str or list of two str, default="precomputed"
        The metric of each feature table, or "precomputed" for a dissimilarity matrix.
    random_state : int, RandomState or None, default=0
        Chooses the known pairs that are held out, and the landmarks of a large view.
    n_jobs : int, optional
        The number of threads. By default all cores are used. The result does not depend on it.
    verbose : int, default=0
        With 1, progress is always shown. With 0, it is shown only on a terminal, after two seconds.

    Returns
    -------
    Matches
        The partners with their confidence, or the reason why there are none.

    References
    ----------
    J. Williams and R. Lau, "Approximate evaluation of marginal association probabilities with
    belief propagation", IEEE Transactions on Aerospace and Electronic Systems 50, 2014.

    Examples
    --------
    The second table holds the objects of the first in reverse order, and in other units.

    >>> import numpy as np
    >>> from jofc import match
    >>> points = np.random.default_rng(0).normal(size=(30, 4))
    >>> known = [(j, 29 - j) for j in range(28)]
    >>> found = match([points, 5 * points[::-1]], known, metric="euclidean")
    >>> found.pairs["a"].tolist(), found.pairs["b"].tolist()
    ([28, 29], [1, 0])
    """
    check_jobs(n_jobs)
    seed = seed_from(random_state)
    first, second = sides = read_sides(views, metric)
    known_a, known_b = read_known(known, first, second)
    usable = first.present[known_a] & second.present[known_b]
    n_known, unknown = int(usable.sum()), np.delete(np.arange(first.source.n), known_a)
    p, found = np.nan, _Partners.none(first.source.n)
    if n_known >= FEWEST:
        with working_team(n_jobs) as team, progress("Matching", verbose=verbose) as step:
            step.note("describing the views")
            problem = pose(sides, [known_a, known_b], seed, team)
            p = problem.relatedness()
            if p < RELATED and problem.has_unknown_objects:
                solution = solve(*problem.geometries, problem.known, team, step.note)
                found = _partners(problem, solution, first.source.n)
    confidence = found.confidence[found.partner >= 0]
    status, message = _outcome(p, n_known, confidence, len(unknown), sides)
    pairs = {
        "a": first.named(unknown),
        "b": second.named(found.partner[unknown]),
        "confidence": found.confidence[unknown],
        "runner_up": second.named(found.runner_up[unknown]),
    }
    return Matches(
        pairs=pd.DataFrame(pairs),
        expected_accuracy=float(confidence.mean()) if len(confidence) else np.nan,
        status=status,
        message=message,
        p=p,
        known=pd.DataFrame({"a": first.named(known_a[usable]), "b": second.named(known_b[usable])}),
        names=[first.name, second.name],
    )


def _partners(problem: Problem, solution: Solution, n: int) -> _Partners:
    """The solution in the user's own order of views and objects."""
    found = _Partners.none(n)
    pairs = solution.pairs.at(solution.has_partner >= _SURELY_ALONE)
    # Of several objects that a view cannot tell apart, only one is right.
    pairs = pairs._replace(trust=np.minimum(pairs.trust, 1 / problem.lookalikes(pairs)))
    a, b, confidence = problem.as_given(pairs)
    found.partner[a], found.confidence[a] = b, confidence
    candidates = problem.as_given(solution.candidates)
    others = candidates.at(candidates.b != found.partner[candidates.a])
    others = others.at(np.argsort(-others.trust, kind="stable"))
    objects, likeliest = np.unique(others.a, return_index=True)
    found.runner_up[objects] = others.b[likeliest]
    return found


def _outcome(
    p: float, n_known: int, confidence: Array, n_unknown: int, sides: list[Side]
) -> tuple[Status, str]:
    first, second = (side.name for side in sides)
    if np.isnan(p):  # The test of relatedness could not be made.
        return "too few", (
            f"Too few known pairs to match the rest: {n_known}, where at least {FEWEST} are "
            "needed, with their dissimilarities to each other in both views."
        )
    if p >= RELATED:
        return "unrelated", (
            f"The views seem unrelated over the {n_known:,} known pairs (p = {p:.2g}), so nothing "
            "is matched. Check the known pairs, or give more of them."
        )
    if not n_unknown:
        return "ok", (
            f"Every object of view {first} is in a known pair, so there is nothing to match."
        )
    given = (
        f"From {n_known:,} known pairs, {len(confidence):,} of the {n_unknown:,} other objects of "
        f"view {first} were given a partner."
    )
    if not len(confidence):
        return "ok", f"{given} None of them seems to have one in view {second}."
    expected = (
        f"About {confidence.mean():.0%} of those should be right, judging by known pairs that were "
        "held out."
    )
    if confidence.mean() < 1 / 2:
        expected += " So most are guesses, and some of these objects may have no partner at all."
    if n_known < _ENOUGH_KNOWN and confidence.mean() < _NEARLY_ALL:
        expected += (
            " There are too few known pairs to be sure of that share, or of how many objects have "
            "a partner, so the confidence is cautious. Give more if you can."
        )
    return "ok", f"{given} {expected}"
