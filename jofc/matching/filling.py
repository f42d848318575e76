"""Fill a view's missing pairs from that view alone, so that the other views stay independent."""

import numpy as np

from ..views import Array

_RANKS = (2, 4, 6, 9, 14, 20, 32, 48)
_STEPS = 8
_CHECKED = 20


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
    stride = min(1.8, 1 / (1 - hidden.mean()))
    best = guess = np.full_like(squares, np.nanmean(squares))
    least, basis = np.inf, random.normal(size=(landmarks, _RANKS[-1])).astype(np.float32)
    for rank in (rank for rank in _RANKS if rank == _RANKS[0] or 2 * rank < landmarks):
        for _ in range(_STEPS):
            target = np.where(hidden, guess, guess + stride * (squares - guess))
            basis[:, :rank] = np.linalg.qr(target.T @ (target @ basis[:, :rank]))[0]
            guess = (target @ basis[:, :rank]) @ basis[:, :rank].T
        error = np.abs(guess - squares)[checked].sum()
        if error > 1.1 * least:
            break
        if error < least:
            best, least = guess, error
    best[:landmarks] = (best[:landmarks] + best[:landmarks].T) / 2
    return np.where(
        missing, unit * np.sqrt(best.clip(squares[squares > 0].min(initial=1), 1)), block
    )
