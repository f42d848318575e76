"""From the evidence for each pair to the probabilities of a one-to-one matching.

Rows are the unknown objects of one view, and columns those of the other. Only a shortlist of pairs
is kept, so the memory grows in proportion to the number of objects.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack
from scipy.sparse.csgraph import min_weight_full_bipartite_matching
from scipy.special import expit

from ..views import Array

_CANDIDATES = 24
"""Kept for each object. One whose partner ranks lower is beyond matching anyway."""
_SWEEPS = 40
"""Of belief propagation. More change the accuracy by less than 0.001."""
_LIMIT = 25.0
"""Odds much beyond exp(25) would leave too few digits when one is taken out of a sum."""
_RESOLUTION = 10_000
"""Probabilities are assigned as whole multiples of 1/10,000: rounding can stall SciPy's solver."""


class Shortlist(NamedTuple):
    """The likeliest pairs, with their log likelihood ratios."""

    rows: Array
    columns: Array
    evidence: Array
    rest_of_row: Array
    """For each row, the sum of the likelihood ratios of its pairs that are not listed."""
    rest_of_column: Array


class Beliefs(NamedTuple):
    """The probabilities of a shortlist's pairs, under a one-to-one matching."""

    listed: Shortlist
    probability: Array
    partner_odds: Array
    """For each row, the log odds that any column is its partner."""


class Assignment(NamedTuple):
    """The pairs that were chosen."""

    rows: Array
    columns: Array
    chance: Array
    """That the column is the row's partner, if the row has one at all."""


def shortlist(blocks: Iterable[Array], n_rows: int) -> Shortlist:
    """Each row's and each column's best candidates, from the evidence in blocks of rows."""
    rows, columns, evidence, row_rests, column_rests, start = [], [], [], [], [], 0
    for block in blocks:
        # Each block gives a column its share of the candidates.
        per_column = int(np.ceil(_CANDIDATES * len(block) / n_rows))
        is_listed = _is_best(block, _CANDIDATES) | _is_best(block.T.copy(), per_column).T
        down, across = np.nonzero(is_listed)
        rows.append(start + down)
        columns.append(across)
        evidence.append(block[down, across].astype(float))
        rest = np.exp(block.clip(-_LIMIT, _LIMIT))
        rest[down, across] = 0
        row_rests.append(rest.sum(axis=1))
        column_rests.append(rest.sum(axis=0))
        start += len(block)
    listed = map(np.concatenate, (rows, columns, evidence, row_rests))
    return Shortlist._make([*listed, np.sum(column_rests, axis=0)])


def _is_best(values: Array, count: int) -> Array:
    count, is_best = min(count, values.shape[1]), np.zeros(values.shape, bool)
    np.put_along_axis(is_best, np.argpartition(values, -count, axis=1)[:, -count:], True, axis=1)
    return is_best


def believe(listed: Shortlist, n_pairs: float) -> Beliefs:
    """Belief propagation over the listed pairs, when about `n_pairs` rows have a partner.

    The pairs that are not listed count together, as if each met an average object.
    """
    rows, columns, evidence, rest_of_row, rest_of_column = listed
    n, m = len(rest_of_row), len(rest_of_column)
    # The prior odds of any one pair. The halves keep them finite when all or none are paired.
    prior = (n_pairs + 0.5) / (n - n_pairs + 0.5) / (m - n_pairs + 0.5)
    # Only the largest ratios are squeezed, so that they keep their order.
    excess = np.maximum(evidence - _LIMIT, 0)
    odds = prior * np.exp(np.maximum(evidence - excess + np.log1p(excess), -_LIMIT))
    is_free, offered = np.ones(m), np.ones(len(odds))
    for _ in range(_SWEEPS):
        pulls = odds * offered
        row_odds = np.bincount(rows, pulls, n) + prior * rest_of_row * is_free.mean()
        row_total = 1 + row_odds
        asks = odds / np.maximum(row_total[rows] - pulls, 1)
        demand = np.bincount(columns, asks, m) + prior * rest_of_column * np.mean(1 / row_total)
        is_free = 1 / (1 + demand)
        offered = 1 / np.maximum(1 + demand[columns] - asks, 1)
    return Beliefs(listed, pulls / row_total[rows], np.log(row_odds))


def assign(beliefs: Beliefs) -> Assignment:
    """The one-to-one choice of pairs that has the most right pairs in expectation."""
    listed, probability, partner_odds = beliefs
    shape = n, m = len(listed.rest_of_row), len(listed.rest_of_column)

    def table(values: Array) -> csr_array:
        return csr_array((values, (listed.rows, listed.columns)), shape=shape)

    # Every row also has a column of its own, worth less than any other, in which it stays alone.
    worth = hstack([table(2 + np.round(_RESOLUTION * probability)), eye_array(n)], format="csr")
    rows, columns = min_weight_full_bipartite_matching(worth, maximize=True)
    rows, columns = rows[columns < m], columns[columns < m]
    chance = table(probability)[rows, columns] / expit(partner_odds[rows])
    # Belief propagation is too sure where two pairs could exchange partners. That case is exact.
    best = np.maximum.reduceat(listed.evidence, np.searchsorted(listed.rows, np.arange(n)))
    ratios = table(np.exp((listed.evidence - best[listed.rows]).clip(-4 * _LIMIT)))
    ratios = ratios[rows][:, columns]
    relative = ratios.multiply(1 / ratios.diagonal()[:, None]).tocsr()
    unexchanged = 1 / relative.multiply(relative.T).sum(axis=1)
    return Assignment(rows, columns, np.minimum(chance, unexchanged))
