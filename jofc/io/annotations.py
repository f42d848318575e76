"""Find the rows or columns near a table's edges that describe it, such as a length or a year.

No one sign proves much. A heading may be known, or differ from a series such as OTU1, OTU2; the
numbers may be of another kind; a gap or text may set it apart. So the signs are added up.
"""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..views import Array
from .tables.cells import plain_spelling
from .tables.grid import near_edges
from .tables.options import ReadOptions

_TOTALS = r"(grand |row |column )?(totals?|sum|mean|average)( (reads|counts?|abundance))?"
_OF_A_FEATURE = re.compile(
    rf"{_TOTALS}|(.* )?(gene|transcript|tx|eff|contig|exon|seq)?len(gth)?( bp| kb)?|description|"
    r"gc (content|percent)|(ncbi )?tax(onomy)? ?id|entrez.*|base ?mean|log2? ?(fc|fold ?change)|"
    r"p ?val(ue)?|padj|(.* )?(m z|retention time)|mol(ecular)? weight.*|total ?avg ?depth"
)
"""What tables give for each gene, taxon or peak, beside its amount in each sample."""
_PERHAPS_OF_A_FEATURE = re.compile(
    r"(chrom|gene|tx|peak|average)? ?"
    r"(start|end|stop|pos|position|width|mass|size|gc|mz|rt( min)?|score|confidence|fdr)"
)
"""The same, but a sample may have such a name too."""
_OF_A_SAMPLE = re.compile(
    rf"{_TOTALS}|(.* )?(year|month|week|days?|date|time|depth|latitude|longitude|ph|temp|"
    r"temperature|salinity|elevation|altitude|age|bmi|replicate|batch|plate|dose|richness|shannon|"
    r"moisture|conductivity|oxygen|rainfall|precipitation|slope|easting|northing|timepoint)"
    r"( .*)?|lat|long?|rep|site|plot|station|group|treatment|sex|subject|run"
)
_LINEAGE, _REST = "a lineage", "the rest of any series"
_LARGEST_SHARE = 1 / 3
"""Annotations that nothing but their names or numbers betray are at most this share of a table."""
_FEWEST_IN_A_SERIES, _MOST_JUDGED = 4, 24
_PROOF = 2
"""So many signs settle that a feature is an annotation. An object needs one more."""
_FAR = 3
_ROUNDED_SHARES = 0.002


@dataclass(frozen=True)
class Edges:
    """The rows, or the columns, at both ends of a table."""

    positions: list[int]
    names: list[str]
    values: Array
    """With a row for each name."""
    totals: Array
    """The sum of all rows, and not only of these."""
    beyond_gap: Array
    beyond_text: Array

    @classmethod
    def of(cls, names: list[str], values: Array, gap: set[str], text: set[str]) -> "Edges":
        positions = near_edges(len(names))
        names = [names[at] for at in positions]
        marks = (np.array([name in apart for name in names]) for apart in (gap, text))
        return cls(positions, names, values[positions], values.sum(axis=0), *marks)

    def named(self, pattern: re.Pattern[str]) -> Array:
        return np.array([bool(pattern.fullmatch(plain_spelling(name))) for name in self.names])

    @cached_property
    def are_counts(self) -> Array:
        return np.asarray(((self.values % 1 == 0) & (self.values >= 0)).all(axis=1))

    def chosen(self, marks: Array) -> list[int]:
        return [self.positions[at] for at in np.flatnonzero(marks).tolist()]


def among_features(edges: Edges, options: ReadOptions) -> tuple[list[int], list[int]]:
    """Those that surely describe the objects, and those that may.

    Measurements of many kinds can have any names and numbers. So unless the table holds amounts
    or a series of counts, only what follows a gap is suspected.
    """
    series, is_in_series = _series([*map(_shape, edges.names)])
    are_amounts = options.has_abundances or series == _LINEAGE
    is_stray = ~is_in_series & bool(series)
    is_appended, is_apart = edges.beyond_gap & ~is_in_series, edges.beyond_text & ~is_in_series
    is_named = edges.named(_OF_A_SAMPLE) & ~is_in_series
    if not series:
        is_named = _if_few(is_named) | (is_named & is_appended)
    signs = np.sum([is_named, is_stray, is_apart, _unlike_counts(edges) & ~is_in_series], axis=0)
    if are_amounts:
        signs += _PROOF * _beyond_the_whole(edges)
    elif not (series and edges.are_counts[is_in_series].all()):
        signs *= is_appended
    signs += is_appended
    is_sure = (signs >= _PROOF) & (are_amounts | is_appended)
    for block in (is_appended, is_apart & is_stray):
        is_sure |= block & is_sure[block].any()
    is_doubtful = _out_to_the_edges(signs > 0) & ~is_sure & ~is_in_series
    return edges.chosen(is_sure), edges.chosen(is_doubtful)


def among_objects(edges: Edges, options: ReadOptions) -> tuple[list[int], list[int]]:
    """Those that surely describe the features, and those that may."""
    series, is_in_series = _series([_sample_shape(name) for name in edges.names])
    is_stray = ~is_in_series & bool(series)
    is_named, may_be_named = edges.named(_OF_A_FEATURE), edges.named(_PERHAPS_OF_A_FEATURE)
    is_apart = edges.beyond_text & ~is_in_series
    is_suspect = is_stray | is_named | may_be_named | is_apart
    if is_suspect.all() or not is_suspect.any():
        return [], []
    sizes, are_counts = np.abs(edges.values).sum(axis=1), edges.are_counts
    is_odd = sizes > _FAR * sizes[~is_suspect].max()
    if len(usual := set(are_counts[~is_suspect].tolist())) == 1:
        is_odd |= are_counts != usual.pop()
    signs = 2 * is_named + 2 * is_apart + np.sum([may_be_named, is_stray, is_odd], axis=0)
    signs += is_named & (options.has_abundances | edges.beyond_gap)
    return edges.chosen(signs > _PROOF), edges.chosen(signs == _PROOF)


def _unlike_counts(edges: Edges) -> Array:
    """The few whose numbers are mostly fractions or negative, if all the others are counts."""
    n_others = ((edges.values % 1 != 0) | (edges.values < 0)).sum(axis=1)
    is_odd = 2 * n_others > (edges.values != 0).sum(axis=1)
    # Shares are whole numbers too where they are 0.
    are_counts = edges.are_counts[~is_odd].all() and (edges.values[~is_odd] > 1).any()
    return _if_few(is_odd & are_counts)


def _beyond_the_whole(edges: Edges) -> Array:
    """The few at either end without which every object's shares add up to 1 or to 100."""
    marks = np.zeros(len(edges.names), dtype=bool)
    is_near_whole = _are_whole(edges.totals, 10 * _ROUNDED_SHARES)
    if edges.are_counts.all() or len(edges.totals) < 3 or is_near_whole:
        return marks
    reach = int(_LARGEST_SHARE * len(marks))
    for end, values in ((marks, edges.values), (marks[::-1], edges.values[::-1])):
        rests = edges.totals - np.cumsum(values[:reach], axis=0)
        end[: next((count for count, rest in enumerate(rests, 1) if _are_whole(rest)), 0)] = True
    return marks


def _are_whole(totals: Array, slack: float = _ROUNDED_SHARES) -> bool:
    return any(np.abs(totals / whole - 1).max() < slack for whole in (1, 100))


def _shape(name: str) -> str:
    """What the names of one series of features have in common, or nothing."""
    if re.search(r"[a-z]__|\w[;|] ?\w", name):
        return _LINEAGE
    if re.match(r"un(assigned|classified|known)|others?$", name, re.IGNORECASE):
        return _REST
    if re.fullmatch(r"[0-9a-f]{32}|[ACGT]{30,}", name):
        return "a sequence or its digest"
    numbered = re.match(r"\D*(?=\d)", name)
    return f"{numbered[0]}1" if numbered else ""


def _sample_shape(name: str) -> str:
    return "numbered, or a file" if re.search(r"\d|\.(bam|sam|cram|fastq|fq)\b", name) else ""


def _series(shapes: list[str]) -> tuple[str, Array]:
    """The commonest shape and the names in any series, if those are most and stand together."""
    counts = Counter(filter(None, shapes))
    common = [shape for shape, count in counts.most_common() if count >= _FEWEST_IN_A_SERIES]
    is_member = np.isin(shapes, [*common, _REST])
    if common:
        members = np.flatnonzero(is_member)
        is_unbroken = members[-1] - members[0] + 1 == len(members)
        if is_unbroken and (common[0] == _LINEAGE or 2 * len(members) > len(shapes)):
            return common[0], is_member
    return "", np.zeros(len(shapes), dtype=bool)


def _if_few(marks: Array) -> Array:
    return marks if marks.mean() <= _LARGEST_SHARE else np.zeros_like(marks)


def _out_to_the_edges(marks: Array) -> Array:
    """Whatever lies between an annotation and the edge near it is likely one too."""
    marks, reach = marks.copy(), int(_LARGEST_SHARE * min(len(marks), _MOST_JUDGED))
    for end in (marks[:reach], marks[::-1][:reach]):
        end[: np.flatnonzero(end).max(initial=0)] = True
    return marks
