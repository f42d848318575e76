"""The vector work of an update, which in NumPy would cost more than a small pass.

For L-BFGS, `memory[0]` holds past steps and `memory[1]` the force's changes. `slots` lists the
rows in use, oldest first, and `curvatures` has each row's step · change.
"""

import numpy as np

from ..views import Array
from .compiler import inlined, summing


@inlined
def _inner(left: Array, right: Array) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@inlined
def _add(amount: float, vector: Array, out: Array) -> None:
    for i in range(len(out)):
        out[i] += amount * vector[i]


@summing
def couple(x: Array, fidelity: Array, coupling: Array, force: Array) -> float:
    """Weigh the (m, size) force by `fidelity`, and add that of Σ_{i<h} w_ih ‖x_i − x_h‖².

    Returns that sum. `coupling` is the weights' Laplacian, so w_ih = −coupling[i, h].
    """
    stress = 0.0
    for i in range(len(x)):
        for j in range(x.shape[1] if fidelity[i] != 1 else 0):
            force[i, j] *= fidelity[i]
        for h in range(i):
            w, squares = -coupling[i, h], 0.0
            for j in range(x.shape[1]):
                squares += (x[i, j] - x[h, j]) ** 2
                force[i, j] -= w * (x[i, j] - x[h, j])
            for j in range(x.shape[1]):
                force[h, j] += w * (x[i, j] - x[h, j])
            stress += w * squares
    return stress


@summing
def mix(matrix: Array, x: Array) -> Array:
    """`matrix @ x` for a matrix of a few rows, for which BLAS is slow."""
    out = np.zeros_like(x)
    for i in range(len(x)):
        for h in range(len(x)):
            _add(matrix[i, h], x[h], out[i])
    return out


@summing
def remember(
    x: Array, new_x: Array, force: Array, new_force: Array, memory: Array, slot: int
) -> float:
    """Store an update's step and change, and return their inner product."""
    step, change = memory[0, slot], memory[1, slot]
    for i in range(len(step)):
        step[i] = new_x[i] - x[i]
    for i in range(len(step)):
        change[i] = force[i] - new_force[i]
    return _inner(step, change)


@summing
def first_loop(
    memory: Array, curvatures: Array, slots: Array, amounts: Array, direction: Array
) -> None:
    for slot in slots[::-1]:
        amounts[slot] = _inner(memory[0, slot], direction) / curvatures[slot]
        _add(-amounts[slot], memory[1, slot], direction)


@summing
def second_loop(
    memory: Array, curvatures: Array, slots: Array, amounts: Array, direction: Array
) -> None:
    for slot in slots:
        taken = _inner(memory[1, slot], direction) / curvatures[slot]
        _add(amounts[slot] - taken, memory[0, slot], direction)
