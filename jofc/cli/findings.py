"""Which objects disagree: the embedding ranks them, and only the audit names one."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from ..analysis import departures, incommensurability
from ..estimator import JOFC
from ..indscal import INDSCAL
from ..matching import Audit
from ..views import Array
from .provenance import or_none

_AUDIT_COLUMNS = ("score", "p", "q", "flagged", "view", "looks_like")
_MOST_NAMED = 10
_NOT_TESTED = "No object was tested: objects.csv ranks them, and noise alone puts one first."


@dataclass(frozen=True)
class Findings:
    """An (m, n, d) embedding with names, whether each view observed each object, and the audit."""

    points: Array
    present: Array
    names: list[str]
    labels: list[str]
    audit: Audit | None = None

    @classmethod
    def of(cls, model: JOFC | INDSCAL, audit: Audit | None) -> Self:
        labels = or_numbers(model.schema_.labels, model.embedding_.shape[1])
        return cls(model.embedding_, model.present_, model.schema_.names, labels, audit)

    @cached_property
    def scores(self) -> Array:
        return incommensurability(self.points)

    @cached_property
    def order(self) -> Array:
        """The objects, from the most incommensurable down."""
        return np.argsort(-self.scores, kind="stable")

    @cached_property
    def departures(self) -> Array:
        """(m, n), and 0 where a view lacks the object."""
        return departures(self.points) * self.present

    @cached_property
    def view_departures(self) -> Array:
        """(m,) the mean over each view's own objects."""
        return np.asarray(self.departures.sum(axis=1) / self.present.sum(axis=1).clip(1))

    @cached_property
    def records(self) -> list[dict[str, Any]]:
        """A row of objects.csv per object. Two views are equally far from each other."""
        counts, worst = self.present.sum(axis=0), self.departures.argmax(axis=0)
        ranks = np.argsort(self.order) + 1
        return [
            {
                "object": self.labels[j],
                "rank": int(ranks[j]),
                "incommensurability": float(self.scores[j]),
                "departing_view": self.names[worst[j]] if counts[j] > 2 and self.scores[j] else "",
                "departure": float(self.departures[worst[j], j]),
                "n_views": int(counts[j]),
                **verdict,
            }
            for j, verdict in enumerate(self._verdicts())
        ]

    @cached_property
    def flagged(self) -> list[int]:
        """The flagged objects: those with a partner first, and the surest first among either."""
        rows = self.records
        found = [j for j, row in enumerate(rows) if row["flagged"]]
        return sorted(found, key=lambda j: (rows[j]["looks_like"] is None, rows[j]["p"]))

    def odd_view(self, j: int) -> int | None:
        """Where an object looks like its partner. Of two views, the audit means the second."""
        if (name := self.records[j]["view"]) is not None:
            return self.names.index(name)
        seen = np.flatnonzero(self.present[:, j])
        return int(seen[1]) if len(seen) == 2 else None

    def sentences(self) -> list[str]:
        """The answer in brief."""
        if len(self.names) == 1:
            return ["There is one view, so nothing can disagree."]
        if self.audit is None:
            return [_NOT_TESTED]
        said = [self.audit.message, *map(self._sentence, self.flagged[:_MOST_NAMED])]
        if len(self.flagged) > _MOST_NAMED:
            said.append(f"objects.csv has the other {len(self.flagged) - _MOST_NAMED:,}.")
        return said

    def audit_summary(self) -> dict[str, Any]:
        if self.audit is None:
            return {"status": "not run", "fdr": None, "flagged": [], "views": []}
        keys = ("object", "p", "q", "view", "looks_like")
        return {
            "status": self.audit.status,
            "fdr": self.audit.fdr,
            "flagged": [{key: self.records[j][key] for key in keys} for j in self.flagged],
            "views": [
                {
                    "a": one.a,
                    "b": one.b,
                    "association": or_none(one.association),
                    "p": or_none(one.p),
                }
                for one in self.audit.views.itertuples()
            ],
        }

    def _verdicts(self) -> list[dict[str, Any]]:
        if self.audit is None:
            return [dict.fromkeys(_AUDIT_COLUMNS)] * len(self.labels)
        table = self.audit.objects
        # An object that was not tested is neither flagged nor cleared.
        flags = table["flagged"].astype(object).where(table["p"].notna())
        columns = [
            *(cells(table[name], float) for name in ("score", "p", "q")),
            cells(flags, bool),
            *(cells(table[name], str) for name in ("view", "looks_like")),
        ]
        return [dict(zip(_AUDIT_COLUMNS, row, strict=True)) for row in zip(*columns, strict=True)]

    def _sentence(self, j: int) -> str:
        row, odd = self.records[j], self.odd_view(j)
        label, partner, view = row["object"], row["looks_like"], row["view"]
        if partner is None:
            said = f"The views disagree about {label!r}"
            said = (
                said if view is None else f"View {view!r} disagrees with the rest about {label!r}"
            )
        elif view is not None:
            said = f"In view {view!r}, {label!r} looks like {partner!r}"
        elif odd is not None:
            first = self.names[self.present[:, j].argmax()]
            said = f"{label!r} in view {self.names[odd]!r} looks like {partner!r} in view {first!r}"
        else:
            said = f"In one of the views, {label!r} looks like {partner!r}"
        return f"{said} (q = {row['q']:.2g})."


def or_numbers(labels: list[str] | None, n: int) -> list[str]:
    return labels or [str(j) for j in range(n)]


def cells(column: pd.Series, kind: type) -> list[Any]:
    """Plain values, and None for any of pandas' ways to be missing."""
    gaps = column.isna().tolist()
    return [None if gap else kind(value) for value, gap in zip(column, gaps, strict=True)]
