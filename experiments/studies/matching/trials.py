"""The matching study's trials, in which a method pairs the objects of two views one to one."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...engine.splits import complete_views, pairing_views
from ...files import read_result
from ...methods import AnyMethod, Scaling, pair_up
from ...settings import Section

_FEWEST_KNOWN, _FEWEST_TO_CHOOSE_W = 4, 20
"""Known pairs that leave some to hold out, for the choice of a ridge and for that of w."""


class Trial(NamedTuple):
    """How many objects each view has."""

    known: int
    others: int
    absent: int
    """Of the others, so many have no partner in the other view."""


class Design(Section):
    """The settings that decide the trials. `conf/study/matching.yaml` explains them."""

    shares: list[float]
    objects: int | None
    pair: tuple[int, int] | None
    few_known: list[int]
    others: int
    absent: list[float]

    def trials(self, n: int) -> list[Trial]:
        """One for each share, and then the hard cases, for data of n objects."""
        used = min(n, self.objects or n)
        counts = [round(share * used) for share in self.shares]
        trials = [Trial(known, used - known, 0) for known in counts]
        for known in self.few_known:
            for share in self.absent:
                # An object without a partner takes two of the data's objects: one for each view.
                others = max(0, min(self.others, int((n - known) / (1 + share))))
                trials.append(Trial(known, others, int(share * others)))
        return trials


def pair_trials(
    out: Path, data: Path, method: AnyMethod, normalize: Scaling, design: Design, seed: int
) -> dict[str, Any]:
    """For each trial, which of the other objects were given a partner, and which the right one.

    The lists are empty for a trial that leaves the method too few known pairs, or nothing to do.
    """
    names, matrices = read_result(data)["names"], complete_views(data)
    pair = design.pair or (0, len(names) // 2)
    if max(pair) >= len(names) or pair[0] == pair[1]:
        raise ValueError(
            f"matching needs two views, and the data have {len(names)}; add one to the data, or "
            "let study.pair name two, counting from 0"
        )
    random, ran = np.random.default_rng(seed), method.model_dump()
    order = random.permutation(len(matrices[0]))
    outcomes = []
    for trial in design.trials(len(order)):
        known, others, absent = trial
        first = order[: known + others]
        # The second view has strangers in place of the absent partners. It is shuffled, so that
        # position gives nothing away.
        second = np.append(order[:known], random.permutation(order[known + absent :][:others]))
        outcome: dict[str, Any] = {"trial": trial, "given": [], "right": [], "confidence": None}
        if known >= _fewest_known(method) and others:
            orders = zip(pair, (first, second), strict=True)
            views = [matrices[view][np.ix_(at, at)] for view, at in orders]
            found = pair_up(method, pairing_views(method, views, known, normalize), known, seed)
            given, ran = found.partner >= 0, found.ran
            right = given & (second[known + found.partner] == first[known:])
            outcome |= {"given": given, "right": right, "confidence": found.confidence}
        outcomes.append(outcome)
    return {"outcomes": outcomes, "views": [names[at] for at in pair], "ran": [ran]}


def _fewest_known(method: AnyMethod) -> int:
    options = method.model_dump()
    if options.get("w") == "auto":
        return max(_FEWEST_TO_CHOOSE_W, 2 * method.n_components)
    return method.n_components + 1 if options.get("n_components") else _FEWEST_KNOWN
