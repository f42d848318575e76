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
from ..matching.verdict import LOW_POWER
from ..views import Array
from ..views.labels import few
from .provenance import or_none

_AUDIT_COLUMNS = ("score", "p", "q", "flagged", "view", "looks_like", "borderline")
_MOST_NAMED = 10
"""So many flagged objects get a sentence each, which still fits a terminal's screen."""
_SUSPECTS = 5
"""So many objects are ranked when the power is low: few enough to check by hand."""
_NOT_TESTED = "No object was tested: objects.csv ranks them, and noise alone puts one first."
_NO_TEST = (
    "A released point is free to lie away from its object's other points. Being released is no "
    "test. For real mix-ups the audit is better, and it limits the share of false flags."
)


@dataclass(frozen=True)
class Findings:
    """An (m, n, d) embedding with names, whether each view observed each object, and the audit."""

    points: Array
    present: Array
    names: list[str]
    labels: list[str]
    audit: Audit | None = None
    released: Array | None = None
    """(m, n) which points a robust fit let go, or None for any other fit."""

    @classmethod
    def of(cls, model: JOFC | INDSCAL, audit: Audit | None) -> Self:
        labels = or_numbers(model.schema_.labels, model.embedding_.shape[1])
        released = model.released_ if isinstance(model, JOFC) else None
        return cls(model.embedding_, model.present_, model.schema_.names, labels, audit, released)

    @cached_property
    def scores(self) -> Array:
        return incommensurability(self.points)

    @cached_property
    def mean_points(self) -> Array:
        return np.asarray(self.points.mean(axis=0))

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
                **({} if self.released is None else {"released": "; ".join(self.released_in(j))}),
            }
            for j, verdict in enumerate(self._verdicts())
        ]

    @cached_property
    def flagged(self) -> list[int]:
        """The flagged objects: those with a partner first, and the surest first among either."""
        rows = self.records
        found = [j for j, row in enumerate(rows) if row["flagged"]]
        return sorted(found, key=lambda j: (rows[j]["looks_like"] is None, rows[j]["p"]))

    @cached_property
    def borderline(self) -> list[int]:
        """The objects that the audit might flag with another seed, the surest first."""
        rows = self.records
        return sorted(
            (j for j, row in enumerate(rows) if row["borderline"]), key=lambda j: rows[j]["p"]
        )

    @cached_property
    def released_objects(self) -> list[int]:
        """The objects with a released point, by rank."""
        if self.released is None:
            return []
        return [j for j in self.order.tolist() if self.released[:, j].any()]

    def released_in(self, j: int) -> list[str]:
        """The views whose point of an object was released."""
        if self.released is None:
            return []
        return [self.names[view] for view in np.flatnonzero(self.released[:, j])]

    @cached_property
    def notable(self) -> list[int]:
        """The flagged objects, the borderline ones, and those with a released point."""
        return list(dict.fromkeys([*self.flagged, *self.borderline, *self.released_objects]))

    @cached_property
    def notable_first(self) -> Array:
        """The notable objects, and then the others by rank."""
        first = np.array(self.notable, dtype=int)
        return np.concatenate([first, self.order[~np.isin(self.order, first)]])

    @cached_property
    def suspects(self) -> list[int]:
        """Where the power is low, the most suspect of the objects that were not named."""
        if self.audit is None or not self.audit.power < LOW_POWER:
            return []
        rows = self.records
        named = {*self.flagged, *self.borderline}
        tested = [j for j, row in enumerate(rows) if row["p"] is not None and j not in named]
        return sorted(tested, key=lambda j: (rows[j]["p"], -rows[j]["score"]))[:_SUSPECTS]

    def relabelling(self) -> list[dict[str, Any]]:
        """A row of relabelling.csv for each sample whose object the audit named."""
        if self.audit is None:
            return []
        return [
            {
                "view": row.view,
                "current_label": str(row.label),
                "proposed_label": str(row.belongs_to),
                "kind": row.kind,
                "view_is_known": bool(row.view_is_known),
            }
            for row in self.audit.relabelling.itertuples()
        ]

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
        return self._audit_sentences() + self._release_sentences()

    def _release_sentences(self) -> list[str]:
        if self.released is None:
            return []
        if not (objects := self.released_objects):
            return [f"The robust fit released no point. {_NO_TEST}"]
        named = []
        for j in objects[:_MOST_NAMED]:
            views = self.released_in(j)
            is_whole = len(views) >= self.present[:, j].sum()
            named.append(f"{self.labels[j]!r} in {'all its views' if is_whole else few(views)}")
        said = (
            f"The robust fit released points of {len(objects):,} of the {len(self.labels):,} "
            f"objects: {'; '.join(named)}."
        )
        if len(objects) > _MOST_NAMED:
            said += f" objects.csv has the other {len(objects) - _MOST_NAMED:,}."
        return [said, _NO_TEST]

    def _audit_sentences(self) -> list[str]:
        if self.audit is None:
            return [_NOT_TESTED]
        said = [self.audit.message, *map(self._sentence, self.flagged[:_MOST_NAMED])]
        if len(self.flagged) > _MOST_NAMED:
            said.append(f"objects.csv has the other {len(self.flagged) - _MOST_NAMED:,}.")
        if self.borderline:
            labels = [self.labels[j] for j in self.borderline]
            said.append(f"Borderline, and so not flagged: {few(labels, _MOST_NAMED)}.")
        if self.suspects:
            other = "other " if self.flagged or self.borderline else ""
            ranked = ", ".join(repr(self.labels[j]) for j in self.suspects)
            said.append(
                f"The most suspect {other}objects are {ranked}. This is a ranking and no finding: "
                "noise alone puts some object first."
            )
        return said

    def release_summary(self) -> list[dict[str, Any]] | None:
        if self.released is None:
            return None
        return [
            {"object": self.labels[j], "views": self.released_in(j)} for j in self.released_objects
        ]

    def audit_summary(self) -> dict[str, Any]:
        if self.audit is None:
            lists: dict[str, list[Any]] = {
                key: [] for key in ("flagged", "borderline", "suspects", "views")
            }
            return {"status": "not run", "fdr": None, "power": None, **lists}
        keys = ("object", "p", "q", "view", "looks_like")
        return {
            "status": self.audit.status,
            "fdr": self.audit.fdr,
            "power": or_none(self.audit.power),
            "flagged": [{key: self.records[j][key] for key in keys} for j in self.flagged],
            "borderline": [
                {key: self.records[j][key] for key in ("object", "score", "p", "q")}
                for j in self.borderline
            ],
            "suspects": [
                {key: self.records[j][key] for key in ("object", "score", "p")}
                for j in self.suspects
            ],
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
        verdicts = table[["flagged", "borderline"]].astype(object).where(table["p"].notna(), axis=0)
        columns = [
            *(cells(table[name], float) for name in ("score", "p", "q")),
            cells(verdicts["flagged"], bool),
            *(cells(table[name], str) for name in ("view", "looks_like")),
            cells(verdicts["borderline"], bool),
        ]
        return [dict(zip(_AUDIT_COLUMNS, row, strict=True)) for row in zip(*columns, strict=True)]

    def _sentence(self, j: int) -> str:
        row, odd = self.records[j], self.odd_view(j)
        label, partner, view = row["object"], row["looks_like"], row["view"]
        if partner is None and view is None:
            said = f"The views disagree about {label!r}"
        elif partner is None:
            said = f"View {view!r} disagrees with the rest about {label!r}"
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
