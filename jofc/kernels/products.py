"""Multiply by a matrix of squared dissimilarities without forming it, for classical MDS."""

from ..views import Array
from . import blocks as b
from .compiler import compiled
from .layout import row_length, row_start
from .lowering import ROWS
from .pairs import STRIP


@compiled
def squared_product(
    delta: Array, views: Array, vectors: Array, first: int, last: int, out: Array, scratch: Array
) -> None:
    """out_j = Σ_l δ̄(j, l)² v_l over the pairs in rows first..last; δ̄ is the mean over `views`.

    `vectors` and `out` are (count, padded n) and `scratch` has ROWS * STRIP entries.
    """
    count, n = vectors.shape
    step = b.block_columns(vectors)
    share = b.filled(vectors, 1.0 / len(views))
    out[:] = 0
    for j in range(first, last, ROWS):
        at, length = row_start(j), row_length(j)
        for left in range(0, length, STRIP):
            right = min(left + STRIP, length)
            for l in range(left, right, step):
                mean = b.filled(vectors, 0.0)
                for view in views:
                    here = view * delta.shape[1] + at + l
                    b.prefetch(delta, here + ROWS * length, length)
                    mean += share * b.load(delta, here, length)
                b.store(scratch, (l - left) * ROWS, step, b.where_observed(mean, mean * mean))
            for k in range(count):
                v_j, out_j = b.by_row(vectors, k * n + j), b.filled(vectors, 0.0)
                for l in range(left, right, step):
                    squared = b.load(scratch, (l - left) * ROWS, step)
                    out_j += squared * b.by_column(vectors, k * n + l)
                    b.add_column_products(out, k * n + l, squared, v_j)
                b.add_row_sums(out, k * n + j, out_j)
