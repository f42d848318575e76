"""Missing pairs: what they leave undetermined, and stand-in values for the start."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..kernels.layout import aligned_empty
from ..views import Array
from ..views.sources import Source, Sparse
from .observed import Observed
from .packed import Packed

_PATH_SEARCH_BUDGET = 2e9


def observed_points(observed: Observed, sources: Sequence[Source], d: int) -> Array:
    """(m, n): whether a view has any pair of an object. Says what is missing and what follows."""
    m, n = observed.m, observed.n
    if not observed.n_missing.any():
        return np.ones((m, n), dtype=bool)
    counts, partners, group = observed.links()
    present = counts > 0
    some = sources[0].some_objects
    for view in np.flatnonzero(~present.any(axis=1)).tolist():
        raise ValueError(f"view {sources[view].name} has no observed pair; leave it out")
    if not partners.all():
        raise ValueError(
            f"no view has a dissimilarity for object(s) {some(partners == 0)}, "
            "so nothing fixes their place; leave them out"
        )
    if (apart := _strays(group, partners > 0)).any():
        raise ValueError(
            f"no observed pair links object(s) {some(apart)} to the rest, so nothing "
            "fixes their place; add such pairs, or embed the groups separately"
        )
    for source, missing, has in zip(sources, observed.n_missing, present, strict=True):
        is_sparse = isinstance(source, Sparse)  # Then missing pairs are no news.
        if missing and not (is_sparse and has.all()):
            lacks = "" if has.all() else f", among them all of object(s) {some(~has)}"
            _warn(
                f"view {source.name}: {missing:,} of {n * (n - 1) // 2:,} pairs are missing{lacks}"
            )
        if m > 1 and isinstance(source, Sparse):
            pairs = source.pairs[0]
            graph = sparse.coo_array((np.ones(len(pairs), bool), np.divmod(pairs, n)), (n, n))
            if (apart := _strays(csgraph.connected_components(graph, False)[1], has)).any():
                _warn(
                    f"view {source.name} falls apart: none of its pairs links object(s) "
                    f"{some(apart)} to the rest, so the other views fix their place"
                )
        if m > 1 and (shared := (has & (present.sum(axis=0) > 1)).sum()) < min(d + 1, has.sum()):
            _warn(
                f"view {source.name} shares only {shared} object(s) with the other views, too few "
                f"to fix its orientation in {d} dimensions"
            )
    if (loose := partners < min(d + 1, n - 1)).any():
        _warn(
            f"object(s) {some(loose)} are compared with fewer than {d + 1} others, too few "
            f"to fix their place in {d} dimensions"
        )
    return present


def presence_patterns(present: Array) -> Iterator[tuple[Array, Array]]:
    """Each set of views that some objects are confined to, with those objects."""
    partial = np.flatnonzero(~present.all(axis=0))
    if len(partial):
        patterns, which = np.unique(present[:, partial].T, axis=0, return_inverse=True)
        for index, pattern in enumerate(patterns):
            yield pattern, partial[which == index]


def filled_in(packed: Packed) -> Packed:
    """A copy without gaps, for classical MDS only: no stand-in value enters the stress.

    A gap takes the other views' mean at this view's scale. Where no view has the pair, it takes
    the shortest path through observed pairs or, if that search would be slow, the typical value.
    """
    if not packed.n_missing.any():
        return packed
    no_rest = np.empty((packed.m, 0), packed.delta.dtype)
    scales = np.where(packed.squares > 0, packed.root_mean_squares, 1.0)[:, None]
    consensus = replace(packed, delta=np.zeros_like(packed.delta[:1]), rest=no_rest)
    consensus.squares = np.ones(1)  # It is one view.
    unseen = 0
    for (_, row), (_, mean) in zip(packed.rows(), consensus.rows(), strict=True):
        seen = (~np.isnan(row)).sum(axis=0)
        mean[:] = np.nansum(row / scales, axis=0) / np.where(seen, seen, np.nan)
        unseen += int((seen == 0).sum())
    paths = None
    if unseen and packed.n * (packed.n**2 - 2 * unseen) < _PATH_SEARCH_BUDGET and packed.n < 5000:
        graph = csgraph.csgraph_from_dense(consensus.square()[0], null_value=np.inf)
        paths = csgraph.shortest_path(graph)
    filled = replace(
        packed, delta=aligned_empty(packed.delta.shape, packed.delta.dtype), rest=no_rest
    )
    filled.delta[:] = packed.delta
    for (j, row), (_, mean) in zip(filled.rows(), consensus.rows(), strict=True):
        guess = np.where(np.isnan(mean), 1.0 if paths is None else paths[j, :j], mean)
        np.copyto(row, guess * scales, where=np.isnan(row))
    return filled


def _strays(group: Array, among: Array) -> Array:
    """The objects outside the largest group."""
    return np.asarray(among & (group != np.bincount(group[among]).argmax()))


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=5)  # The caller of `fit`.
