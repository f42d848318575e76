"""Which of an object's points a robust fit holds together, and which it releases.

Points are shaped (m, d, n), and `held` and `present` are (m, n). A point that its view never
observed is neither: it costs no price, and sits at the mean of the held points.
"""

from dataclasses import dataclass

import numpy as np

from ..views import Array


@dataclass(frozen=True)
class Holding:
    """The terms between an object's points: w for each held pair, and a price for each release."""

    w: float
    price: float
    n: int
    """The number of fitted objects, which is how stiffly fidelity keeps a point in its place."""

    def stiffness(self, held: Array, present: Array) -> Array:
        """(n,) kw, for k points not released. Their pairs cost kw times their sum of squares."""
        return np.asarray(self.w * (held | ~present).sum(axis=0))

    def share(self, held: Array, present: Array) -> Array:
        """(n,) the part of the way to their mean that held points go, from where they would be."""
        stiffness = self.stiffness(held, present)
        return np.asarray(stiffness / (self.n + stiffness))

    def cost(self, points: Array, held: Array, present: Array, *, moving: bool) -> Array:
        """(n,) the cost of holding the points where they are or, if `moving`, once gathered."""
        rate = self.n * self.share(held, present) if moving else self.stiffness(held, present)
        squares = (offsets(points, held) ** 2).sum(axis=(0, 1))
        return np.asarray(rate * squares + self.price * (present & ~held).sum(axis=0))

    def choose(
        self, points: Array, present: Array, *, moving: bool, rival: Array | None = None
    ) -> Array:
        """Release each object's farthest point again and again, and keep the cheapest choice.

        With more than three views that can miss the best subset, so `rival` is kept where it is
        cheaper. A fit passes its present choice, and its stress then cannot rise.
        """
        best, least = present.copy(), self.cost(points, present, present, moving=moving)
        objects, held = np.arange(present.shape[1]), present
        for count in range(1, len(points)):
            may_gain = (least[objects] > count * self.price) & (held.sum(axis=0) > 1)
            objects, held = objects[may_gain], held[:, may_gain]
            if not len(objects):
                break
            ours = points[..., objects]
            distances = np.where(held, (offsets(ours, held) ** 2).sum(axis=1), -1)
            held[distances.argmax(axis=0), np.arange(len(objects))] = False
            cost = self.cost(ours, held, present[:, objects], moving=moving)
            gains = cost < least[objects]
            best[:, objects[gains]], least[objects[gains]] = held[:, gains], cost[gains]
        if rival is not None and (differ := np.flatnonzero((rival != best).any(axis=0))).size:
            cost = self.cost(
                points[..., differ], rival[:, differ], present[:, differ], moving=moving
            )
            kept = differ[cost < least[differ]]
            best[:, kept] = rival[:, kept]
        return best

    def gather(self, points: Array, held: Array, present: Array) -> Array:
        """Move the held points toward their mean. The released ones stay."""
        return np.asarray(points - self.share(held, present) * offsets(points, held))


def offsets(points: Array, held: Array) -> Array:
    """From the mean of an object's held points to each of them, and 0 for its other points."""
    return np.asarray((points - mean_of(points, held)) * held[:, None])


def mean_of(points: Array, chosen: Array) -> Array:
    """(d, n) the mean of each object's chosen points."""
    return np.asarray(np.einsum("ikj,ij->kj", points, chosen / chosen.sum(axis=0).clip(1)))


def released(held: Array, present: Array) -> Array:
    """The points that left their object.

    A last point that is held to no other counts too, since nothing says that it is the right one.
    """
    has_no_pair = (held.sum(axis=0) == 1) & (present.sum(axis=0) > 1)
    return np.asarray(present & (~held | has_no_pair))
