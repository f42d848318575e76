"""The library's `match`, as a method that can pair."""

import numpy as np

from jofc import match

from ..data.dataset import Array


class Match:
    """This library's matching function, which weighs several comparisons on the known pairs."""

    def __init__(self, random_state: int | None = None) -> None:
        self.random_state = random_state

    def pair(self, views: list[Array], known: int) -> Array:
        pairs = match(views, [(j, j) for j in range(known)], random_state=self.random_state).pairs
        self.nearest_ = (pairs["b"].fillna(pairs["runner_up"]) - known).fillna(-1).to_numpy(int)
        self.confidence_ = pairs["confidence"].to_numpy()
        return np.asarray((pairs["b"] - known).fillna(-1), dtype=int)
