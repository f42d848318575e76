"""Fill a view's missing pairs from that view alone, so that the other views stay independent."""

import numpy as np

from ..views import Array

_RANKS = (2, 4, 6, 9, 14, 20, 32, 48)
"""Each is about half as large again as the last, so that a few fits cover all useful ranks."""
_STEPS = 8
"""For each rank. A few are enough, since each fit starts from the last."""
_CHECKED = 20
"""One in so many observed entries is held out: enough to judge a rank, and little to lose."""
_LONGEST_STRIDE = 1.8
"""A step of twice the error or more would diverge."""
_CLEARLY_WORSE = 1.1
"""The held-out error is noisy, so the search ends only when it has grown by this factor."""


def filled(block: Array) -> Array:
    """(n, L) dissimilarities to the first L objects, completed by a low-rank fit to their squares.

    The rank grows for as long as it helps to predict one in twenty observed entries, held out.
    """
    missing = np.isnan(block)
    if not missing.any():
        return np.asarray(np.maximum(block, 0))
    landmarks, random = block.shape[1], np.random.default_rng(0)
    unit = np.nanmax(block) or 1.0
    squares = ((block / unit) ** 2).astype(np.float32)
    checked = np.tril(random.integers(_CHECKED, size=block.shape, dtype=np.int8) == 0, -1)
    checked[:landmarks] |= checked[:landmarks].T
    checked &= ~missing
    hidden = missing | checked
    # Entries are missing so often that a full step would be short; this lengthens it.
    stride = min(_LONGEST_STRIDE, 1 / (1 - hidden.mean()))
    best = guess = np.full_like(squares, np.nanmean(squares))
    least, basis = np.inf, random.normal(size=(landmarks, _RANKS[-1])).astype(np.float32)
    for rank in (rank for rank in _RANKS if rank == _RANKS[0] or 2 * rank < landmarks):
        for _ in range(_STEPS):
            target = np.where(hidden, guess, guess + stride * (squares - guess))
            basis[:, :rank] = np.linalg.qr(target.T @ (target @ basis[:, :rank]))[0]
            guess = (target @ basis[:, :rank]) @ basis[:, :rank].T
        error = np.abs(guess - squares)[checked].sum()
        if error > _CLEARLY_WORSE * least:
            break
        if error < least:
            best, least = guess, error
    best[:landmarks] = (best[:landmarks] + best[:landmarks].T) / 2
    return np.where(
        missing, unit * np.sqrt(best.clip(squares[squares > 0].min(initial=1), 1)), block
    )
