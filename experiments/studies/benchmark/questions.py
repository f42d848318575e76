"""The time and memory of `audit` and `match`, with how right their answers were."""

import numpy as np

from jofc import audit, match

from ...data.dataset import Array
from ...measuring import peak_megabytes, timed
from ...names import counted, share_of
from .findings import Measurement, Usage
from .simulations import noisy_tables

FEATURES = 10
_SWAPS, _WARM_UP_OBJECTS = 3, 60


def auditing(sizes: list[int]) -> Measurement:
    """The sizes rise, so that the peak of memory so far is that of the latest."""
    audit(list(noisy_tables(_WARM_UP_OBJECTS, 3, FEATURES)), metric="euclidean")
    work = f"audit of three tables of {FEATURES} features"
    for n in sorted(sizes):
        tables, swapped = noisy_tables(n, 3, FEATURES), np.arange(2 * _SWAPS)
        tables[0, swapped] = tables[0, swapped[::-1]]
        seconds, result = timed(lambda views: audit(views, metric="euclidean"), list(tables))
        flagged = result.objects["flagged"].to_numpy()
        found = int(flagged[swapped].sum())
        note = (
            f"It found {found} of the {len(swapped)} swapped objects, and flagged "
            f"{counted(int(flagged.sum()) - found, 'sound one')}."
        )
        yield Usage("audit", work, n, seconds, peak_megabytes(), note)


def matching(sizes: list[int]) -> Measurement:
    match(*shuffled_tables(_WARM_UP_OBJECTS)[:2], metric="euclidean")
    work = f"match of two tables of {FEATURES} features, with half of the pairs known"
    for n in sorted(sizes):
        tables, known, partners = shuffled_tables(n)
        seconds, result = timed(lambda *given: match(*given, metric="euclidean"), tables, known)
        named = result.pairs.dropna(subset="b")
        right = int((partners[named["a"].to_numpy(int)] == named["b"].to_numpy(int)).sum())
        note = f"{share_of(right, len(result.pairs))} of the other objects got the right partner."
        yield Usage("match", work, n, seconds, peak_megabytes(), note, power=2)


def shuffled_tables(n: int) -> tuple[list[Array], Array, Array]:
    """Two tables in different orders, half of their pairs, and each first row's true partner."""
    first, second = noisy_tables(n, 2, FEATURES)
    partners = np.random.default_rng(1).permutation(n)
    known = np.column_stack([np.arange(n), partners])[: n // 2]
    return [first, second[np.argsort(partners)]], known, partners
