"""The likeliest way to give one view's samples their labels again, and how sure each move is.

A sample keeps its label, takes that of another sample that moves too, is a second sample of some
object, or is spoilt. Swaps, cycles and slides are thus one thing: an assignment.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall
from scipy.special import logsumexp

from ..views import Array

_SPOILT = np.log(0.01)
"""The log of the prior odds that a sample fits its label no better than a stranger's would."""
_LOOSE_END = np.log(0.05)
"""The same for a chain of moves that ends in a spoilt sample or a copy, and not in a cycle."""
_TIE_BREAK = 1e-6
"""Keeps a sample in place where a move would gain nothing, whatever the rounding."""


class Relabelling(NamedTuple):
    """An entry for each sample."""

    log_odds: Array
    """That the sample belongs to another object, or -inf if the best assignment leaves it."""
    partner: Array
    """The other object that it most likely belongs to."""
    chance: Array
    """The probability of that."""
    is_copy: Array
    """Whether that object's own sample stays, so that this is a second one."""


def relabel(evidence: Array, alike: Array, n: int) -> Relabelling:
    """From the log likelihood ratios of some samples (rows) and their labels (columns).

    `alike` holds those that two samples are copies of each other.

    Any one move has the prior odds 1 / n, where n counts all the objects. A choice is judged by
    the best assignment that contains it.
    """
    everyone = np.arange(len(evidence))
    moves = evidence.astype(float) - np.log(n)
    np.fill_diagonal(moves, -np.inf)
    sound = np.logaddexp(evidence.diagonal(), _SPOILT)
    # A spoilt sample or a copy needs no label of its own, so it takes any that is left over.
    copies = moves + alike + _SPOILT
    loose = np.logaddexp(_SPOILT, logsumexp(copies, axis=1))
    weights = np.maximum(moves, loose[:, None] + _LOOSE_END)
    np.fill_diagonal(weights, np.maximum(sound, loose) + _TIE_BREAK)
    taken = linear_sum_assignment(weights, maximize=True)[1]
    # The best total if a sample is forced to take a label, less that sample's own weight.
    rest = _best_of_the_rest(weights, taken)
    best_rest = np.maximum(rest.diagonal(), rest.max(axis=1) + _LOOSE_END)
    as_sound = sound + rest.diagonal()
    as_spoilt = _SPOILT + best_rest
    by_move, by_copy = moves + rest, copies + best_rest[:, None]
    elsewhere = np.logaddexp(by_move, by_copy)
    as_other = logsumexp(elsewhere, axis=1)
    partner = elsewhere.argmax(axis=1)
    total = np.logaddexp(as_other, np.maximum(as_sound, as_spoilt))
    return Relabelling(
        np.where(as_other > as_sound, as_other - as_sound, -np.inf),
        partner,
        np.exp(elsewhere[everyone, partner] - total),
        (by_copy > by_move)[everyone, partner],
    )


def swap_log_odds(evidence: Array, n: int) -> Array:
    """What `relabel` would give as the log odds of sample i, had it been swapped with sample j."""
    home = evidence.diagonal()[:, None] - np.log(n)
    sound = np.logaddexp(evidence, _SPOILT)
    other_stays = np.maximum(sound, home + _SPOILT).T
    by_move = home + np.maximum(home, _SPOILT + _LOOSE_END).T - other_stays
    return np.asarray(np.logaddexp(by_move, home + _SPOILT) - sound)


def _best_of_the_rest(weights: Array, taken: Array) -> Array:
    """For each sample and label, the most that the other samples can reach, less the optimum.

    To take a label displaces its holder, who displaces another, until one takes the label that was
    freed. The cheapest such chain among the samples that move is a shortest path. A sample that
    stays is displaced only in a direct exchange.
    """
    held = weights[np.arange(len(taken)), taken]
    loss = held[:, None] - weights[:, taken]
    moved = np.flatnonzero(taken != np.arange(len(taken)))
    if len(moved):
        among = np.ix_(moved, moved)
        graph = csgraph_from_dense(loss[among] + _TIE_BREAK, null_value=np.inf)
        loss[among] = floyd_warshall(graph)
    rest = np.empty_like(weights)
    rest[:, taken] = -loss.T - held[:, None]
    return rest
