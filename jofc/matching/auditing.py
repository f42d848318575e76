"""`audit`: which objects the views disagree about by more than noise."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..kernels.threads import working_team
from ..notices import progress
from ..views import PRECOMPUTED, Array
from ..views.arguments import as_views
from ..views.checks import check_jobs
from ..views.sources import make_sources
from . import verdict
from .comparison import Comparison
from .examination import Examination, Explanation
from .known import named
from .landmarks import DescribedView, Landmarks
from .ordering import seed_from
from .steadiness import Flags

Status = Literal["ok", "unrelated", "too few"]


def _no_relabelling() -> pd.DataFrame:
    return pd.DataFrame(columns=["view", "label", "belongs_to", "kind", "view_is_known"])


@dataclass(frozen=True)
class Audit:
    """The result of :func:`audit`.

    A *sample* is what one view measured under one object's label.

    Attributes
    ----------
    objects : DataFrame
        One row for each object, indexed by label, or by position if there are no labels.
        ``score`` is the object's disagreement, in standard deviations above that of sound objects
        like it. ``p`` is its p-value, and ``q`` is the lowest false discovery rate at which it is
        ``flagged``. The three numbers are NaN for an object that could not be tested. ``q`` has a
        margin for the audit's random choices, and an object is ``borderline`` if it is not flagged
        but another seed might flag it. No object is borderline in a result that was stored before
        that column existed. For a flagged object, ``view`` names the view whose sample is wrong,
        and ``looks_like`` names the object that this sample belongs to. Each of these two is
        missing unless it has a probability of 0.9. If only ``view`` is missing, `relabelling` says
        which view is meant.
    views : DataFrame
        One row for each pair of views ``a`` and ``b``. Their ``association`` is about 0 for
        unrelated views and at most 1, and ``p`` is its p-value.
    status : {"ok", "unrelated", "too few"}
        Objects were tested only if this is "ok". Otherwise no two views are clearly related, or
        there are too few views, objects or dissimilarities.
    message : str
        The outcome in words.
    fdr : float
        The false discovery rate that was asked for.
    names : list of str
        The names of the views.
    power : float
        The estimated share of random swaps that would be found in these data, where a swap
        exchanges two samples in one view. If it is low, a lack of flags says little. It is 0 if no
        object was tested, and NaN in a result that was stored before the power was estimated.
    relabelling : DataFrame
        One row for each sample whose object was named. In ``view``, the sample that has ``label``
        ``belongs_to`` that object. ``kind`` is "swap", "move" for a part of a cycle or a slide, or
        "duplicate" for a second sample of an object. If ``view_is_known`` is false, the error may
        lie in another view, and the row only shows how to make the views agree.
    """

    objects: pd.DataFrame
    views: pd.DataFrame
    status: Status
    message: str
    fdr: float
    names: list[str]
    power: float = np.nan
    relabelling: pd.DataFrame = field(default_factory=_no_relabelling)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Open a pickle, which may be older than `power`, `relabelling` and `borderline`."""
        self.__dict__.update({"power": np.nan, "relabelling": _no_relabelling()} | state)
        if "borderline" not in self.objects:
            self.objects.insert(list(self.objects).index("flagged") + 1, "borderline", False)


def audit(
    views: Any,
    fdr: float = 0.05,
    *,
    metric: str | Sequence[str] = PRECOMPUTED,
    random_state: Any = 0,
    n_jobs: int | None = None,
) -> Audit:
    """Find the objects that the views disagree about, such as samples that were mixed up.

    The audit learns from the data how the views relate, and tests whether each object's samples
    fit together as well as those of similar objects do. It finds swaps, cycles, shifted runs,
    duplicates and spoilt samples, and says whose sample a misplaced one is.

    The p-values are approximate. They assume that at least two thirds of the objects are sound,
    and that the log of a sound object's disagreement varies about that of its neighbours like a t
    variable. In weakly related views few errors can be found, so read ``power`` before you take
    comfort from a lack of flags.

    Parameters
    ----------
    views : list or dict of views
        Two or more views of the same objects, in any form that :meth:`JOFC.fit` takes. Objects and
        pairs may be missing. Only the order of each view's dissimilarities matters.
    fdr : float, default=0.05
        The false discovery rate: the share of the flags that may be false, on average.
    metric : str or sequence of str, default="precomputed"
        "precomputed" for dissimilarities, or the metric for a table of features. Give one for all
        views, or one for each.
    random_state : int, RandomState or None, default=0
        Chooses the objects that train each scorer, and the folds of the cross-validation. Beyond
        1,200 objects it also chooses the landmarks, the objects to which all others are compared.
    n_jobs : int, optional
        The number of threads, by default one for each core. The result does not depend on it.

    Returns
    -------
    Audit
        The flags, the partners, the power, and the outcome in words.

    See Also
    --------
    match : Find the partners of objects whose labels are not known.

    References
    ----------
    Y. Benjamini and Y. Hochberg, "Controlling the false discovery rate", Journal of the Royal
    Statistical Society B 57, 1995.

    K. W. Broman and others, "Identification and correction of sample mix-ups in expression genetic
    data", G3 5, 2015, doi:10.1534/g3.115.019778.

    Examples
    --------
    >>> import numpy as np
    >>> from jofc import audit
    >>> random = np.random.default_rng(0)
    >>> a, b = random.normal(size=(50, 5)) + random.normal(0, 0.1, (2, 50, 5))
    >>> b[[3, 7]] = b[[7, 3]]
    >>> found = audit([a, b], metric="euclidean")
    >>> found.objects.query("flagged")["looks_like"].to_dict()
    {3: 7, 7: 3}
    >>> found.power > 0.9
    True
    """
    if isinstance(fdr, bool) or not isinstance(fdr, Real) or not 0 < float(fdr) < 1:
        raise ValueError(f"fdr must be a number between 0 and 1, such as 0.05, not {fdr!r}")
    check_jobs(n_jobs)
    given = as_views(views, metric)
    sources, names, labels = make_sources(given), given.names, given.labels
    n = sources[0].n
    with working_team(n_jobs) as team, progress("Auditing"):
        landmarks = Landmarks(sources, labels, seed_from(random_state), team)
        pairs = landmarks.related_pairs()
        if not pairs:
            return _untested(landmarks, names, labels, fdr)
        described = landmarks.describe(np.unique(pairs).tolist(), team)
        comparisons = team.map(lambda pair: Comparison(*(described[v] for v in pair)), pairs)
        examination = Examination(comparisons, n, team)
        flags = Flags.of(examination.p, fdr)
        flagged = flags.flagged
        explanation = examination.explain(flagged).in_input_order(landmarks.order)
        power = _power(examination.swaps_found(flagged, fdr), landmarks, described, len(names))
    columns = {"score": examination.scores, "p": examination.p.found, **flags._asdict()}
    in_input_order = np.argsort(landmarks.order)
    columns = {name: values[in_input_order] for name, values in columns.items()}
    said = verdict.Verdict(
        examination=examination,
        explanation=explanation,
        flags=flags,
        power=power,
        fdr=fdr,
        names=names,
        labels=labels,
    )
    return Audit(
        objects=_objects_table(columns, explanation, names, labels),
        views=_views_table(landmarks, names),
        status="ok",
        message=said.message(),
        fdr=fdr,
        names=names,
        power=power,
        relabelling=_relabelling_table(explanation, names, labels),
    )


def _power(
    n_found: float, landmarks: Landmarks, described: dict[int, DescribedView], n_views: int
) -> float:
    """The share of all samples whose swap would be found. In a view left out, none would be."""
    n_samples = sum(
        len(described[view].objects) if view in described else landmarks.n_present(view)
        for view in range(n_views)
    )
    return float(n_found / n_samples)


def _untested(
    landmarks: Landmarks, names: list[str], labels: list[str] | None, fdr: float
) -> Audit:
    n = len(landmarks.order)
    status: Status
    if len(names) < 2:
        status, message = "too few", verdict.ONE_VIEW
    elif landmarks.can_compare.any():
        status, message = "unrelated", verdict.UNRELATED
    else:
        status, message = "too few", verdict.too_few(n, landmarks.count)
    unknown, none = np.full(n, np.nan), np.zeros(n, bool)
    columns = {"score": unknown, "p": unknown, "q": unknown, "flagged": none, "borderline": none}
    return Audit(
        objects=_objects_table(columns, Explanation.empty(n), names, labels),
        views=_views_table(landmarks, names),
        status=status,
        message=message,
        fdr=fdr,
        names=names,
        power=0.0,
    )


def _objects_table(
    columns: dict[str, Array], explanation: Explanation, names: list[str], labels: list[str] | None
) -> pd.DataFrame:
    objects = pd.DataFrame(columns)
    objects["view"] = named(explanation.view, names)
    objects["looks_like"] = named(explanation.partner, labels)
    if labels is not None:
        objects.index = pd.Index(labels)
    return objects


def _views_table(landmarks: Landmarks, names: list[str]) -> pd.DataFrame:
    a, b = np.triu_indices(len(names), 1)
    found = {"association": landmarks.association[a, b], "p": landmarks.p[a, b]}
    return pd.DataFrame({"a": named(a, names), "b": named(b, names), **found})


def _relabelling_table(
    explanation: Explanation, names: list[str], labels: list[str] | None
) -> pd.DataFrame:
    rows = np.flatnonzero(explanation.partner >= 0)
    partner = explanation.partner[rows]
    kind = np.where(explanation.partner[partner] == rows, "swap", "move")
    return pd.DataFrame(
        {
            "view": named(explanation.partner_view[rows], names),
            "label": named(rows, labels),
            "belongs_to": named(partner, labels),
            "kind": np.where(explanation.is_copy[rows], "duplicate", kind),
            "view_is_known": explanation.view[rows] >= 0,
        }
    )
