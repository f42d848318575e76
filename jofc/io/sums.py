"""Find the rows of a table that add up others: totals, subtotals and higher ranks.

Each function takes an array with a row for each such candidate, whichever way the file lay.
"""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..views import Array

_MOST_DECIMALS = 12
_MOST_RANKS = 12
_SAMPLED_ROWS = 200
_MOST_SOLVED = 150
"""Only among so many rows is every combination tried."""
_SINGLE_PRECISION = 2e-7
_BITS_BEYOND_CHANCE = 14
"""A sum counts if chance would give such a one in fewer than 1 in 2**14 tables."""
_MOSTLY = 0.9
"""In at least this share of the cells, higher ranks must include their members."""
_BETWEEN_RANKS = re.compile(r"[|;]")


def higher_ranks(names: list[str], values: Array) -> list[int]:
    """The rows whose lineage, such as "Animals|Birds", starts that of others which they include."""
    if not _BETWEEN_RANKS.search("".join(names)):
        return []
    row_of = {name: at for at, name in enumerate(names)}
    above = (name[: max(name.rfind("|"), name.rfind(";"), 0)].rstrip() for name in names)
    parent_of = np.array([row_of.get(name, -1) for name in above])
    children = np.flatnonzero(parent_of >= 0)
    if not len(children):
        return []
    below = np.zeros_like(values)
    np.add.at(below, parent_of[children], values[children])
    parents, n_children = np.unique(parent_of[children], return_counts=True)
    surplus = values[parents] - below[parents]
    slack = _slack(values[parents], n_children, _rounding(values))
    # A rank may hold more than its members, if some reads could not be placed further down.
    holds = (surplus >= -slack)[below[parents] > 0]
    if not len(holds) or holds.mean() < _MOSTLY:
        return []
    is_hierarchy = len(parents) > 2 or (np.abs(surplus) <= slack).all()
    return list(parents.tolist()) if is_hierarchy else []


def sums_of_others(values: Array) -> list[int]:
    """The rows that equal the sum of others.

    A sum is found right above or below its parts, or in a block of rows for each rank. It is found
    anywhere if it is the total of all others, or if there are more columns than rows.

    Among rare species one row is often the sum of two by chance, so a sum counts only if its
    numbers are large and many enough, or if other rows prove that the table is nested.
    """
    rows = np.flatnonzero(values.any(axis=1) & (values >= 0).all(axis=1))
    if len(rows) < 3 or values.shape[1] < 2:
        return []
    search = _Search(values)
    left = search.one_rank(rows)
    for _ in ("below", "above"):
        left = search.without_nested_sums(left)[::-1]
    left = search.without_scattered_sums(left)
    return list(rows[~np.isin(rows, left)].tolist())


def top_of_ranks(values: Array) -> list[int]:
    """The largest row, if all rows add up to a multiple of it, as with ranks in any order."""
    top, total = int(values.sum(axis=1).argmax()), values.sum(axis=0)
    if (values < 0).any() or not total.any():
        return []
    n_ranks = round(total.sum() / values[top].sum())
    search, rows = _Search(values), np.arange(len(values))
    is_nested = 2 < n_ranks <= min(_MOST_RANKS, len(values) // 3)
    is_nested = is_nested and search.adds_up(n_ranks * values[top], rows)
    return [top] if is_nested and search.is_proof(values[top], rows) else []


@dataclass(frozen=True)
class _Search:
    values: Array

    @cached_property
    def rounding(self) -> float:
        return _rounding(self.values)

    @cached_property
    def least(self) -> Array:
        """In each column, the amount that one individual or read may stand for."""
        if self.rounding:
            return np.asarray(self.values.min(axis=0, where=self.values > 0, initial=np.inf))
        counts = self.values[:_SAMPLED_ROWS].clip(0, 2**62).astype(np.int64)
        return np.asarray(np.gcd.reduce(counts).clip(1))

    def one_rank(self, rows: Array) -> Array:
        """The longest block, if the rows fall into blocks that have the same totals."""
        sizes = np.cumsum(self.values.sum(axis=1)[rows])
        total = self.values[rows].sum(axis=0)
        slack = _slack(total[None], np.array([len(rows)]), self.rounding).sum()
        for n_ranks in range(min(_MOST_RANKS, len(rows) - 1), 1, -1):
            shares = sizes[-1] * np.arange(1, n_ranks) / n_ranks
            ends = _nearest(sizes, shares)
            if np.abs(sizes[ends] - shares).max() > slack:
                continue
            blocks = np.split(rows, ends + 1)
            longest = max(blocks, key=len)
            if len(blocks[0]) == len(blocks[-1]):  # Copies, and no ranks.
                continue
            each = total / n_ranks
            if all(self.adds_up(each, block) for block in blocks) and self.is_proof(each, longest):
                return longest
        return rows

    def without_nested_sums(self, rows: Array) -> Array:
        """Without the rows that add up those after them, from the lowest rank upwards."""
        left, n_proven = self._peeled(rows, only_proven=True)
        keys = self._keys(left, seed=1)
        repeats = left[np.flatnonzero(np.isclose(keys[:-1], keys[1:], rtol=1e-12, atol=0))]
        if not n_proven and not len(repeats):
            return left
        # A rank with one member repeats it, and a rare rank proves nothing. They are known by
        # the higher rank that adds up only without them.
        fewer, n_further = self._peeled(left[~np.isin(left, repeats)], only_proven=False)
        if n_further or n_proven < 2:
            return fewer if n_further else left
        proven = [row for row in repeats if self.is_proof(self.values[row], repeats[:1])]
        return left[~np.isin(left, proven)]

    def _peeled(self, rows: Array, *, only_proven: bool) -> tuple[Array, int]:
        """What is left once rank after rank is removed, and how many sums were proven."""
        n_proven = 0
        for _ in range(_MOST_RANKS):
            found = self._sums_of_next(rows) if len(rows) > 2 else []
            proven = [row for row, parts in found if self.is_proof(self.values[row], parts)]
            if not (sums := proven if only_proven else [row for row, _ in found]):
                break
            rows, n_proven = rows[~np.isin(rows, sums)], n_proven + len(proven)
        return rows, n_proven

    def without_scattered_sums(self, rows: Array) -> Array:
        """Without a total, and without each row that is a combination of smaller ones."""
        rising = rows[np.argsort(self.values.sum(axis=1)[rows], kind="stable")]
        sums = [rising[-1]] if self._is_sum(rising[-1], np.sort(rising[:-1])) else []
        if len(rising) <= min(self.values.shape[1], _MOST_SOLVED):
            columns = self.values[rising, : 2 * _MOST_SOLVED].T
            # What is left of each row, once all smaller rows have explained what they can.
            unexplained = np.abs(np.diagonal(np.linalg.qr(columns, mode="r")))
            noise = self.rounding * np.sqrt(columns.size) + _SINGLE_PRECISION * columns.max()
            for at in np.flatnonzero(unexplained <= noise)[: _MOST_RANKS**2].tolist():
                smaller = np.flatnonzero(unexplained[:at] > noise)
                shares = np.linalg.lstsq(columns[:, smaller], columns[:, at])[0]
                if self._is_sum(rising[at], rising[smaller[shares > 0.5]]):
                    sums.append(rising[at])
        return rows[~np.isin(rows, sums)]

    def _is_sum(self, row: int, parts: Array) -> bool:
        total = self.values[row]
        return len(parts) > 1 and self.is_proof(total, parts) and self.adds_up(total, parts)

    def _sums_of_next(self, rows: Array) -> list[tuple[int, Array]]:
        """Each row that is the sum of several after it, with those."""
        starts, keys = np.arange(len(rows)), self._keys(rows, seed=1)
        ends = _nearest(keys.cumsum(), keys.cumsum() + keys)
        fits = ends > starts + 1
        for projected in (keys, self._keys(rows, seed=2)):
            running = projected.cumsum()
            slack = _slack(projected[:, None], ends - starts, self.rounding)[:, 0]
            fits &= np.abs(running[ends] - running - projected) <= slack
        runs = [(rows[start], rows[start + 1 : ends[start] + 1]) for start in np.flatnonzero(fits)]
        return [(row, parts) for row, parts in runs if self.adds_up(self.values[row], parts)]

    def _keys(self, rows: Array, seed: int) -> Array:
        """A random mean of each row. Rows that add up have keys that do, and few others have."""
        weights = np.random.default_rng(seed).dirichlet(np.ones(self.values.shape[1]))
        return np.asarray(self.values @ weights)[rows]

    def adds_up(self, total: Array, parts: Array) -> bool:
        slack = _slack(total[None], np.array([len(parts)]), self.rounding)
        return bool((np.abs(self.values[parts].sum(axis=0) - total) <= slack).all())

    def is_proof(self, total: Array, parts: Array) -> bool:
        """Two counts of about x agree by chance less than once in sqrt(x) times."""
        steps = total / np.maximum(self.least, 2 * self.rounding * np.sqrt(len(parts) + 1))
        bits = np.log2(steps.clip(1)) / 2
        # One column only chose how many rows to add.
        return bool(bits.sum() - bits.max() > np.log2(len(self.values)) + _BITS_BEYOND_CHANCE)


def _nearest(rising: Array, targets: Array) -> Array:
    above = np.searchsorted(rising, targets).clip(1, len(rising) - 1)
    return np.asarray(above - (targets - rising[above - 1] < rising[above] - targets))


def _slack(totals: Array, n_parts: Array, rounding: float) -> Array:
    """How far a total may lie from the sum of its parts, since all of them were rounded."""
    return np.asarray(
        rounding * np.sqrt(n_parts.clip(0) + 1)[:, None] + _SINGLE_PRECISION * np.abs(totals)
    )


def _rounding(values: Array) -> float:
    """The last decimal place that the numbers were written with, or 0 for counts."""
    sample = values[:: len(values) // _SAMPLED_ROWS + 1]
    for decimals in range(_MOST_DECIMALS):
        if np.array_equal(sample.round(decimals), sample):
            return 10.0**-decimals if decimals else 0.0
    return 10.0**-_MOST_DECIMALS
