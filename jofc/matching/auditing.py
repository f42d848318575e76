"""`audit`: which objects the views disagree about by more than noise."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy.stats import false_discovery_control

from ..kernels.threads import Team, working_team
from ..views import PRECOMPUTED, Array
from ..views.arguments import as_views
from ..views.checks import check_jobs
from ..views.labels import few
from ..views.sources import make_sources
from .comparison import Comparison
from .known import named
from .ordering import seed_from
from .panel import FEWEST_OBJECTS, FEWEST_PAIRS, Panel

_NAMED = 0.9
"""A lookalike is named when it has this probability."""
_PLAIN = 0.01
"""An object is plainly wrong if its p-value, times the number of objects, is below this."""
_FEW = 500
"""Among more objects, one wrong sample has too little effect on the others to matter."""
_AGREES = 3.0
"""With its odd view set aside, an object's other views agree below this score, or half its own."""


@dataclass(frozen=True)
class Audit:
    """What `audit` found.

    Attributes
    ----------
    objects : DataFrame
        Indexed by label, or else by position. `score` is the disagreement in robust standard
        deviations; it, `p` and `q` are NaN for an object that could not be tested. For one that
        is `flagged`, its sample in `view` is the odd one, and fits what the other views say of
        `looks_like`. Each of these two is missing unless the evidence supports it.
    views : DataFrame
        A row per pair of views `a` and `b`: their `association`, from about 0 to 1, and its `p`.
    status : "ok", "unrelated" or "too few"
        Unless it is "ok", no object is tested.
    message : str
        The outcome in words.
    fdr : float
        The false discovery rate that was asked for.
    names : list of str
        The views'.
    """

    objects: pd.DataFrame
    views: pd.DataFrame
    status: Literal["ok", "unrelated", "too few"]
    message: str
    fdr: float
    names: list[str]


def audit(
    views: Any,
    fdr: float = 0.05,
    *,
    metric: str | Sequence[str] = PRECOMPUTED,
    random_state: Any = 0,
    n_jobs: int | None = None,
) -> Audit:
    """Find the objects that the views disagree about, such as samples that were mixed up.

    The p-values are approximate. They assume that most objects are sound, and that the log of a
    sound object's disagreement varies about that of its neighbours like a t variable.

    Parameters
    ----------
    views : list or dict of views
        As for `JOFC.fit`. Only the order of each view's dissimilarities matters.
    fdr : float
        The share of the flags that may be false, on average.
    metric : str, or one per view
        "precomputed", or the metric of a feature table.
    random_state : int, RandomState or None
        Chooses the folds and, beyond 1,000 objects, the landmarks.
    n_jobs : int, optional
        Threads; all cores by default. The result does not depend on it.

    Examples
    --------
    >>> random = np.random.default_rng(0)
    >>> a, b = random.normal(size=(50, 5)) + random.normal(0, 0.1, (2, 50, 5))
    >>> b[[3, 7]] = b[[7, 3]]
    >>> audit([a, b], metric="euclidean").objects.query("flagged")["looks_like"].to_dict()
    {3: 7, 7: 3}
    """
    if isinstance(fdr, bool) or not isinstance(fdr, Real) or not 0 < float(fdr) < 1:
        raise ValueError(f"fdr must be a number between 0 and 1, such as 0.05, not {fdr!r}")
    check_jobs(n_jobs)
    given = as_views(views, metric)
    sources, names = make_sources(given), given.names
    with working_team(n_jobs) as team:
        panel = Panel(sources, given.labels, seed_from(random_state), team)
        found = _examine(panel, fdr, team)
    back = np.argsort(panel.order)
    objects = pd.DataFrame({name: values[back] for name, values in found.items()})
    objects["view"] = named(found["view"][back], names)
    objects["looks_like"] = named(
        np.append(panel.order, -1)[found["looks_like"][back]], given.labels
    )
    if given.labels is not None:
        objects.index = pd.Index(given.labels)
    at = np.triu_indices(len(names), 1)
    pairs = {"a": named(at[0], names), "b": named(at[1], names)}
    pairs |= {"association": panel.association[at], "p": panel.p[at]}
    return Audit(objects, pd.DataFrame(pairs), *_outcome(panel, objects, names, fdr), fdr, names)


def _examine(panel: Panel, fdr: float, team: Team) -> dict[str, Array]:
    """The columns of `Audit.objects`, in the panel's order and with -1 for no view or object."""
    n, m = len(panel.order), len(panel.groups)
    z, p, excess = np.full((3, m, n), np.nan)
    # Two views need only one comparison, of the second with the first.
    is_couple = np.bincount(panel.groups)[panel.groups] == 2
    first_of = np.unique(panel.groups, return_index=True)[1][panel.groups]
    tested = [view for view in panel.views if not (is_couple[view] and first_of[view] == view)]
    kept: dict[int, tuple[Array, Comparison]] = {}

    def test(view: int, without: Array | None = None) -> None:
        if compared := panel.compare(view, without):
            objects, found = compared
            milder = ~(found.p < p[view, objects])
            for table, values in ((z, found.z), (p, found.p), (excess, found.excess)):
                table[view, objects[milder]] = values[milder]
            if is_couple[view]:
                kept.setdefault(view, compared)

    if tested:
        panel.read()
        team.map(test, tested)
    # A wrong sample makes its neighbours look worse, so the rest must also fail without it.
    is_plain = _least(p) * n < _PLAIN
    if is_plain.any() and n <= _FEW:
        team.map(lambda view: test(view, is_plain), tested)
    least = _least(p)
    q, has_p = np.full(n, np.nan), ~np.isnan(least)
    q[has_p] = false_discovery_control(least[has_p])
    flagged = q <= fdr
    columns = {"score": np.fmax.reduce(z), "p": least, "q": q, "flagged": flagged}
    # The view that is furthest from the others, among those that are far by their own standard.
    is_far = z > columns["score"] / 2
    odd = np.where(flagged, np.where(is_far, excess, -np.inf).argmax(axis=0), -1)
    return columns | _explain(panel, odd, tested, kept, first_of, team)


def _least(p: Array) -> Array:
    """Each object's smallest p-value, corrected for the number of views that tested it."""
    return np.asarray(np.minimum(np.fmin.reduce(p) * (~np.isnan(p)).sum(axis=0), 1))


def _explain(
    panel: Panel,
    odd: Array,
    tested: list[int],
    couples: dict[int, tuple[Array, Comparison]],
    first_of: Array,
    team: Team,
) -> dict[str, Array]:
    """Check each flagged object's odd view by setting it aside, and look for its lookalike."""
    n, flagged = len(odd), odd >= 0
    others, own = np.full((len(first_of), n), np.nan), np.zeros(n)
    best, chance = np.full((2, n), -1), np.zeros((2, n))

    def retest(view: int) -> None:
        if compared := couples.get(view) or panel.compare(view):
            objects, found = compared
            others[view, objects] = np.where(odd[objects] == view, np.nan, found.z)
            if len(at := np.flatnonzero(odd[objects] == view)):
                own[objects[at]] = found.z[at]
                lookalike, chance[:, objects[at]] = found.lookalikes(at, flagged[objects])
                best[:, objects[at]] = objects[lookalike]

    if flagged.any():
        panel.set_aside(odd)
        concerned = np.isin(panel.groups, panel.groups[odd[flagged]])
        team.map(retest, [view for view in tested if concerned[view]])
    is_couple = np.isin(odd, [*couples])
    votes, dissent = (
        (~np.isnan(others)).sum(axis=0),
        (others > np.maximum(_AGREES, own / 2)).sum(axis=0),
    )
    view = np.where(flagged & ~is_couple & (2 * dissent < votes), odd, -1)
    is_named = chance >= _NAMED
    is_exchange = is_named.all(axis=0) & (best[0] == best[1])
    looks_like = np.where(is_named[0] & ((view >= 0) | is_couple | is_exchange), best[0], -1)
    # Of two views, a copy shows which is the odd one: only there does the sample fit another.
    view = np.where(is_couple & is_named[0] & ~is_named[1] & ~flagged[best[0]], odd, view)
    in_first = is_couple & is_named[1] & ~is_named[0]
    view[in_first], looks_like[in_first] = first_of[odd[in_first]], best[1, in_first]
    return {"view": view, "looks_like": looks_like}


def _outcome(
    panel: Panel, objects: pd.DataFrame, names: list[str], fdr: float
) -> tuple[Literal["ok", "unrelated", "too few"], str]:
    n_tested, n_flagged = objects["p"].notna().sum(), objects["flagged"].sum()
    if len(names) < 2:
        return "too few", "An audit needs two views or more, so no object was tested."
    if panel.can_compare.any() and not len(panel.views):
        return "unrelated", (
            "No two views are clearly related, so no object was tested. Check that they describe "
            "the same objects, under the same labels or in the same order."
        )
    if not n_tested:
        return "too few", (
            f"Too few objects or pairs to test: two views must share {FEWEST_OBJECTS} objects, "
            f"each with {FEWEST_PAIRS} dissimilarities or more{panel.among}."
        )
    rate = f"by more than noise, at a false discovery rate of {fdr:g}."
    verb = "disagrees" if n_flagged == 1 else "disagree"
    message = f"{n_flagged:,} of {n_tested:,} objects {verb} {rate}"
    message = message if n_flagged else f"No object disagrees {rate}"
    if untested := len(objects) - n_tested:
        message += f" {untested:,} could not be tested, for want of two related views."
    if apart := [name for view, name in enumerate(names) if view not in panel.views]:
        message += f" Left out, as not clearly related to any other view: {few(apart)}."
    return "ok", message
