"""Missing pairs: what they leave undetermined, and stand-in values for the start."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..notices import warn
from ..views import Array
from ..views.memory import require_memory
from ..views.sources import Source, Sparse
from .observed import Observed
from .packed import Packed, empty_packed
from .pair_list import PairList

_PATH_SEARCH_BUDGET, _MOST_FOR_PATHS = 2e9, 5000
"""In objects times observed pairs, and in objects: a search beyond either takes many seconds."""
_HARMLESS_SHARE = 0.05
"""An object with no larger a share of rough stand-ins still starts near its place."""
_BYTES_FOR_PATHS = 26
"""Per entry of an n x n matrix: the lengths, and what SciPy needs to make a graph of them."""


def observed_points(observed: Observed, sources: Sequence[Source], d: int) -> Array:
    """(m, n): whether a view has any pair of an object. Says what is missing and what follows."""
    m, n = observed.m, observed.n
    if not observed.n_missing.any():
        return np.ones((m, n), dtype=bool)
    counts, partners, group = observed.links()
    present = counts > 0
    _require_one_configuration(sources, present, partners, group)
    in_several_views = present.sum(axis=0) > 1
    for source, n_missing, has in zip(sources, observed.n_missing, present, strict=True):
        _warn_of_missing_pairs(source, n_missing, has)
        if m > 1:
            _warn_of_weak_ties(source, has, int((has & in_several_views).sum()), d)
    if (loose := partners < min(d + 1, n - 1)).any():
        warn(
            f"object(s) {sources[0].some_objects(loose)} are compared with fewer than {d + 1} "
            f"others, too few to fix their place in {d} dimensions"
        )
    return present


def _require_one_configuration(
    sources: Sequence[Source], present: Array, partners: Array, group: Array
) -> None:
    """Refuse a view, an object or a group of objects that no observed pair holds in place."""
    named = sources[0].some_objects
    if not present.any(axis=1).all():
        empty = sources[int(present.any(axis=1).argmin())]
        raise ValueError(f"view {empty.name} has no observed pair; leave it out")
    if not partners.all():
        raise ValueError(
            f"no view has a dissimilarity for object(s) {named(partners == 0)}, "
            "so nothing fixes their place; leave them out"
        )
    if (apart := _strays(group, partners > 0)).any():
        raise ValueError(
            f"no observed pair links object(s) {named(apart)} to the rest, so nothing "
            "fixes their place; add such pairs, or embed the groups separately"
        )


def _warn_of_missing_pairs(source: Source, n_missing: int, has: Array) -> None:
    is_expected = isinstance(source, Sparse) or n_missing == source.n_unlisted
    if not n_missing or (is_expected and has.all()):
        return
    message = f"view {source.name}: {n_missing:,} of {math.comb(source.n, 2):,} pairs are missing"
    if not has.all():
        message += f", among them all of object(s) {source.some_objects(~has)}"
    warn(message)


def _warn_of_weak_ties(source: Source, has: Array, n_shared: int, d: int) -> None:
    """Of a view's own objects, `n_shared` are in another view too."""
    if isinstance(source, Sparse):
        keys, n = source.pairs[0], source.n
        graph = sparse.coo_array((np.ones(len(keys), bool), np.divmod(keys, n)), (n, n))
        group = csgraph.connected_components(graph, directed=False)[1]
        if (apart := _strays(group, has)).any():
            warn(
                f"view {source.name} falls apart: none of its pairs links object(s) "
                f"{source.some_objects(apart)} to the rest, so the other views fix their place"
            )
    if n_shared < min(d + 1, has.sum()):
        warn(
            f"view {source.name} shares only {n_shared} object(s) with the other views, too few "
            f"to fix its orientation in {d} dimensions"
        )


def presence_patterns(present: Array) -> Iterator[tuple[Array, Array]]:
    """Each set of views that some objects are confined to, with those objects."""
    partial = np.flatnonzero(~present.all(axis=0))
    if len(partial):
        patterns, which = np.unique(present[:, partial].T, axis=0, return_inverse=True)
        for index, pattern in enumerate(patterns):
            yield pattern, partial[which == index]


def filled_in(observed: Observed) -> Packed:
    """Triangles without gaps, for classical MDS only: no stand-in value enters the stress.

    A gap takes the other views' mean at this view's scale. Where no view has the pair, it takes
    the shortest path through observed pairs, or else the view's typical value.
    """
    assert isinstance(observed, Packed | PairList)
    packed = observed.packed() if isinstance(observed, PairList) else observed
    if not packed.n_missing.any():
        return packed
    filled = packed
    if packed is observed:
        filled = empty_packed(packed.m, packed.n, packed.delta.dtype, packed.unit)
        filled = replace(packed, delta=filled.delta, rest=filled.rest)
        filled.delta[:] = packed.delta
    scales = np.where(packed.squares > 0, packed.root_mean_squares, 1.0)[:, None]
    unseen = np.zeros(packed.n, int)
    for gaps in filled.gaps():
        guess = _mean_of_known(gaps.values / scales)
        filled.delta[:, gaps.at] = np.where(np.isnan(gaps.values), guess * scales, gaps.values)
        nowhere = np.isnan(guess)
        unseen += np.bincount(np.r_[gaps.first[nowhere], gaps.second[nowhere]], minlength=packed.n)
    if unseen.any():
        paths = _shortest_paths(filled, scales) if _paths_pay(unseen) else None
        for gaps in filled.gaps():
            guess = np.ones(1) if paths is None else paths[gaps.first, gaps.second]
            filled.delta[:, gaps.at] = guess * scales
    return filled


def _mean_of_known(values: Array) -> Array:
    """The mean over the views, or NaN where none has a value."""
    known = (~np.isnan(values)).sum(axis=0)
    return np.asarray(np.nansum(values, axis=0) / np.where(known, known, np.nan))


def _paths_pay(unseen: Array) -> bool:
    """Whether to search for paths, given how many of each object's pairs no view has."""
    n = len(unseen)
    is_affordable = n * (n * n - unseen.sum()) < _PATH_SEARCH_BUDGET and n < _MOST_FOR_PATHS
    return bool(is_affordable and unseen.max() > _HARMLESS_SHARE * n)


def _shortest_paths(packed: Packed, scales: Array) -> Array:
    """(n, n) path lengths through the views' mean. The views have their gaps in the same pairs."""
    n = packed.n
    require_memory(_BYTES_FOR_PATHS * n * n, "the start", 'use init="random"')
    lengths = np.full((n, n), np.inf)
    for j, row in packed.rows():
        lengths[j, :j] = (row / scales).mean(axis=0)
    graph = csgraph.csgraph_from_dense(lengths, null_value=np.inf)
    del lengths
    return np.asarray(csgraph.shortest_path(graph, directed=False))


def _strays(group: Array, among: Array) -> Array:
    """The objects outside the largest group."""
    return np.asarray(among & (group != np.bincount(group[among]).argmax()))
