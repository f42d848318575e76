"""Match in rounds, each anchored by the guesses of the last."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit, logit

from ..views import Array
from .assignment import Assignment, assign, believe, shortlist
from .geometry import Geometry
from .measures import Pairs
from .scorer import TRAINING_PAIRS, Scorer

_SETTLED = 0.05
"""The rounds end when no more than this share of the anchors' trust has changed. Another round
would then change fewer partners than another seed does."""
_PRESUMED_SHARE = 0.75
"""Of the objects that have a partner, until the rehearsals have shown it: between half and all."""
_WRONG = 0.05
"""The share of known pairs that is presumed wrong, before their scores are seen."""
_LEAST_TRUST = 1e-6
"""Keeps sums of trust above 0, even if every known pair looks wrong."""
_GUESS = 0.05
"""A less likely pair would add more time than information as an anchor."""
_BLOCK_ENTRIES = 8_000_000
"""Of the evidence that one thread holds at a time. With its temporaries, that is 300 MB."""


class Attempt(NamedTuple):
    """A matching before its probabilities are corrected. Objects are numbered as in a geometry."""

    chosen: Assignment
    candidates: Pairs
    """Each object's likeliest pairs, with their probabilities."""
    partner_odds: Array
    """For each object of the first view, the log odds that it has a partner. NaN if it is known."""
    trust: Array
    """The probability that each known pair is right."""

    def chance_of(self, rows: Array, columns: Array) -> Array:
        """That each column is its row's partner, if the row has one. It need not be chosen here."""
        a, b, probability = self.candidates
        shape = len(self.partner_odds), 1 + max(b.max(), columns.max())
        listed = csr_array((probability, (a, b)), shape=shape)
        chance = listed[rows, columns] / expit(self.partner_odds[rows])
        # The assignment knows the chances of its own pairs better.
        _, asked, chosen = np.intersect1d(rows, self.chosen.rows, return_indices=True)
        is_same = columns[asked] == self.chosen.columns[chosen]
        chance[asked[is_same]] = self.chosen.chance[chosen[is_same]]
        return np.asarray(chance)


def attempt(
    first: Geometry,
    second: Geometry,
    known: Pairs,
    absent: Array,
    most_rounds: int,
    tell: Callable[[str], object],
) -> Attempt:
    """Match the objects that `known` leaves, as if the second view lacked the `absent` ones."""
    rows = np.delete(np.arange(len(first)), known.a)
    columns = np.delete(np.arange(len(second)), np.append(known.b, absent))
    blocks = np.array_split(rows, int(np.ceil(len(rows) * len(columns) / _BLOCK_ENTRIES)))
    n_pairs, anchors = _PRESUMED_SHARE * min(len(rows), len(columns)), known
    for number in range(1, most_rounds + 1):
        tell(f"round {number} of at most {most_rounds}")
        scorer = Scorer(first, second, anchors, known, absent=absent)
        listed = shortlist((scorer.evidence(block, columns) for block in blocks), len(rows))
        beliefs = believe(listed, n_pairs)
        known = known._replace(trust=_trust(scorer, known))
        candidates = Pairs(rows[listed.rows], columns[listed.columns], beliefs.probability)
        can_anchor = (candidates.a < first.n_landmarks) & (candidates.b < second.n_landmarks)
        guesses = candidates.at(can_anchor & (candidates.trust > _GUESS))
        before, anchors = anchors, known.joined(guesses)
        if _change(before, anchors) <= _SETTLED:
            break
    chosen, odds = assign(beliefs), np.full(len(first), np.nan)
    odds[rows] = beliefs.partner_odds
    chosen = chosen._replace(rows=rows[chosen.rows], columns=columns[chosen.columns])
    return Attempt(chosen, candidates, odds, known.trust)


def _trust(scorer: Scorer, known: Pairs) -> Array:
    """The probability that each known pair is right, by what the other anchors say of it."""
    n_parts = int(np.ceil(len(known.a) / TRAINING_PAIRS))
    parts = np.array_split(np.arange(len(known.a)), n_parts)
    own = np.concatenate([scorer.evidence(known.a[at], known.b[at]).diagonal() for at in parts])
    return np.asarray(expit(own.astype(float) - logit(_WRONG)).clip(_LEAST_TRUST))


def _change(before: Pairs, after: Pairs) -> float:
    """The share of the anchors' trust that is new or gone."""
    width = 1 + max(before.b.max(), after.b.max())
    keys = [pairs.a * width + pairs.b for pairs in (before, after)]
    _, old, new = np.intersect1d(keys[0], keys[1], return_indices=True)
    kept = np.minimum(before.trust[old], after.trust[new]).sum()
    return float(1 - kept / max(before.trust.sum(), after.trust.sum()))
