"""Which objects, and which views, disagree."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..analysis import departures, incommensurability
from ..estimator import JOFC
from ..indscal import INDSCAL
from ..views import Array
from ..views.labels import few


@dataclass(frozen=True)
class Findings:
    """An (m, n, d) embedding with names, and whether each view observed each object."""

    points: Array
    present: Array
    names: list[str]
    labels: list[str]

    @classmethod
    def of(cls, model: JOFC | INDSCAL) -> "Findings":
        labels = _or_numbers(model.schema_.labels, model.embedding_)
        return cls(model.embedding_, model.present_, model.schema_.names, labels)

    @classmethod
    def of_placed(
        cls, points: Array, given: list[Array | None], labels: list[str] | None, names: list[str]
    ) -> "Findings":
        unseen = np.zeros(points.shape[1], dtype=bool)
        present = [unseen if rows is None else ~np.isnan(rows).all(axis=1) for rows in given]
        return cls(points, np.array(present), names, _or_numbers(labels, points))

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

    def ranking(self, most: int | None = None) -> list[dict[str, Any]]:
        """A record per object. Two views are equally far from each other, so neither is named."""
        counts, worst = self.present.sum(axis=0), self.departures.argmax(axis=0)
        return [
            {
                "object": self.labels[j],
                "rank": rank,
                "incommensurability": float(self.scores[j]),
                "departing_view": self.names[worst[j]] if counts[j] > 2 and self.scores[j] else "",
                "departure": float(self.departures[worst[j], j]),
                "n_views": int(counts[j]),
            }
            for rank, j in enumerate(self.order[:most], 1)
        ]

    def sentences(self) -> list[str]:
        """The answer in brief."""
        if len(self.names) == 1:
            return ["There is one view, so nothing can disagree."]
        if not self.scores.any():
            return ["Every object has the same place in all views."]
        top = self.order[:3]
        said = [
            f"The views disagree most on {few([self.labels[j] for j in top])}: incommensurability "
            f"{', '.join(f'{score:.3g}' for score in self.scores[top])}, against a median of "
            f"{np.median(self.scores):.3g}."
        ]
        if len(self.names) > 2:
            second, first = np.argsort(self.view_departures)[-2:]
            said.append(
                f"View {self.names[first]!r} departs most from the others: "
                f"{self.view_departures[first]:.3g} on average, and {self.names[second]!r} is "
                f"next with {self.view_departures[second]:.3g}."
            )
        return said


def _or_numbers(labels: list[str] | None, points: Array) -> list[str]:
    return labels or [str(j) for j in range(points.shape[1])]
