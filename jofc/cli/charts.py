"""The geometry of the report's charts. The template draws them as SVG."""

from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import MaxNLocator

from ..views import Array

_PADDING = 0.04
_LONGEST_CAPTION = 24
_LETTER_WIDTH, _LINE_HEIGHT, _GAP = 7, 13, 8


@dataclass(frozen=True)
class Frame:
    """Maps data to a plotting area of `width` by `height`, with y upwards."""

    low: Array
    high: Array
    width: int
    height: int

    @classmethod
    def around(cls, points: Array, width: int, height: int, *, equal: bool = False) -> "Frame":
        """With `equal`, a unit is as long on one axis as on the other."""
        flat = points.reshape(-1, 2)
        low, high = flat.min(axis=0), flat.max(axis=0)
        span = high - low
        if equal:
            size = np.array([width, height])
            span = size * (span / size).max()
        span = np.where(span > 0, span, 1.0) * (1 + 2 * _PADDING)
        return cls((low + high - span) / 2, (low + high + span) / 2, width, height)

    def pixels(self, points: Array) -> Array:
        shares = (points - self.low) / (self.high - self.low)
        return np.asarray((shares * [self.width, -self.height] + [0, self.height]).round(1))

    def ticks(self, axis: int, *, whole: bool = False) -> list[tuple[float, str]]:
        """Each tick's position along its axis, and its text."""
        low, high = self.low[axis], self.high[axis]
        count = max(5, (self.width, self.height)[axis] // 70)
        locator = MaxNLocator(count, steps=[1, 2, 5, 10], integer=whole)
        values = [value for value in locator.tick_values(low, high) if low <= value <= high]
        return [(float(self.pixels(np.full(2, value))[axis]), f"{value + 0:g}") for value in values]

    def line(self, points: Array) -> str:
        """A path through the points."""
        return "M" + " ".join(f"{x:g} {y:g}" for x, y in self.pixels(points).tolist())

    def dots(self, points: Array) -> str:
        """A path of strokes without length, which round caps turn into dots."""
        return "".join(f"M{x:g} {y:g}h0" for x, y in self.pixels(points).tolist())

    def star(self, points: Array) -> str:
        """A path from the points' mean to each of them."""
        centre = np.broadcast_to(points.mean(axis=0), points.shape)
        return self.line(np.stack([centre, points], axis=1).reshape(-1, 2))

    def captions(self, texts: list[str], points: list[Array]) -> list[tuple[float, float, str]]:
        """Where each text starts, beside its point. One that would cover an earlier is left out."""
        placed: list[tuple[float, float, str]] = []
        for whole, point in zip(texts, points, strict=True):
            text = whole if len(whole) <= _LONGEST_CAPTION else f"{whole[:_LONGEST_CAPTION]}…"
            x, y = self.pixels(point).tolist()
            width = _LETTER_WIDTH * len(text)
            x = x + _GAP if x + _GAP + width < self.width else x - _GAP - width
            if not any(
                abs(y - other_y) < _LINE_HEIGHT
                and -width < x - other_x < _LETTER_WIDTH * len(other)
                for other_x, other_y, other in placed
            ):
                placed.append((round(x, 1), y, text))
        return placed
