"""One solver for DST, DSP and ESP_F.

It minimises, over orthogonal B, the sum over groups g and blocks b of w_g log det F_g[b], where
F_g = B' S_g B. The method is L-BFGS on skew matrices, preconditioned by the diagonal of the
Hessian, with a Cayley update. Many problems (starts, subsets, resamples) advance together along
a leading axis, and each leaves the batch when it has converged.
"""

from typing import NamedTuple

import numpy as np

from compcov.stats.linalg import Array, diagonal, log_determinant, transpose

MAX_ITERATIONS = 5000
FINEST_TOLERANCE = 1e-13  # a smaller gain is lost in the rounding of the objective
_MEMORY = 4  # past steps from which L-BFGS learns the curvature
_FLOOR = 1e-3  # of the Hessian, which vanishes where two axes have equal variances
_LARGEST_TURN = 0.8  # radians, for any pair of axes in one step
_HALVINGS = 30  # by then a step is a billionth of what it was
_ROUNDING = 1e-14  # a relative rise of the objective this small is no rise
_SUFFICIENT_FALL = 1e-4  # Armijo's rule: the share of the predicted fall that a step must achieve
_LEAST_CURVATURE = 1e-8  # relative to the Hessian's diagonal; below it, a step teaches nothing


class Solution(NamedTuple):
    axes: Array  # (m, p, p), one axis a column
    value: Array  # (m,)
    converged: Array  # (m,)
    steps: Array  # (m,)
    gain: Array  # (m,) what a Newton step would still gain


class _Point(NamedTuple):
    value: Array  # (m,)
    gradient: Array  # (m, pairs of axes)
    curvature: Array  # (m, pairs of axes)


def same_block(blocks: Array) -> Array:
    """(..., p) block labels as a (..., p, p) mask."""
    return np.asarray(blocks[..., :, None] == blocks[..., None, :])


def rotate(covariances: Array, axes: Array) -> Array:
    """B' S_g B for (..., k, p, p) matrices and (..., p, p) axes."""
    scaled = transpose(np.linalg.cholesky(covariances)) @ axes[..., None, :, :]
    return np.asarray(transpose(scaled) @ scaled)


class _Objective:
    """The function to minimise. `active` are the positions of the problems still in the batch."""

    def __init__(self, covariances: Array, weights: Array, blocks: Array | None, m: int) -> None:
        k, p = covariances.shape[-3:-1]
        self.unit = diagonal(covariances).mean()
        self.matrices = (covariances / self.unit).reshape(*covariances.shape[:-3], k * p, p)
        self.weights = np.broadcast_to(weights / weights.sum(axis=-1, keepdims=True), (m, k))
        self.masks = None if blocks is None else same_block(np.broadcast_to(blocks, (m, p)))
        first, second = np.triu_indices(p, 1)
        # Where each pair of axes lies in a flattened (p, p) matrix, above and below the diagonal.
        self.upper = first * p + second
        self.lower = second * p + first

    def __call__(self, axes: Array, active: Array) -> _Point:
        m, p, _ = axes.shape
        weights = self.weights[active]
        matrices = self.matrices if self.matrices.ndim == 2 else self.matrices[active]
        images = (matrices @ axes).reshape(m, -1, p, p)
        if self.masks is None:
            variances = np.einsum("mij,mgij->mgj", axes, images)
            precisions = weights[:, :, None] / variances
            logs = np.log(variances).sum(axis=-1)
            pull = transpose(axes) @ np.einsum("mgij,mgj->mij", images, precisions)
        else:
            rotated = transpose(axes)[:, None] @ images
            inside = rotated * self.masks[active][:, None]
            variances = diagonal(rotated)
            logs = log_determinant(inside)
            inverse = np.linalg.solve(inside, np.eye(p) * weights[:, :, None, None])
            precisions = diagonal(inverse)
            pull = transpose(rotated.reshape(m, -1, p)) @ inverse.reshape(m, -1, p)
        pull = pull.reshape(m, -1)
        ratios = (transpose(variances) @ precisions).reshape(m, -1)
        gradient = 2 * (pull.take(self.upper, axis=1) - pull.take(self.lower, axis=1))
        curvature = 2 * (ratios.take(self.upper, axis=1) + ratios.take(self.lower, axis=1) - 2)
        if self.masks is not None:
            gradient[self.masks[active].reshape(m, -1).take(self.upper, axis=1)] = 0
        # The gradient's share keeps one pair that is far from its optimum from setting the step.
        curvature = np.sqrt(curvature**2 + 4 * gradient**2 + _FLOOR**2)
        return _Point(_dot(weights, logs), gradient, curvature)

    def turn(self, axes: Array, step: Array) -> Array:
        """B (I - K/2)^-1 (I + K/2), for the skew matrix K with upper triangle `step`."""
        m, p, _ = axes.shape
        shifted = np.zeros((m, p * p))
        shifted[:, self.upper] = step / 2
        shifted[:, self.lower] = step / -2
        shifted[:, :: p + 1] = 1
        solved = np.linalg.solve(shifted.reshape(m, p, p), transpose(axes))
        return np.asarray(2 * transpose(solved) - axes)


def _dot(a: Array, b: Array) -> Array:
    return np.asarray(np.vecdot(a, b))


def _direction(point: _Point, history: list[tuple[Array, Array, Array]]) -> Array:
    """The two-loop recursion, with the step capped."""
    step = -point.gradient
    shares = []
    for moved, change, weight in reversed(history):
        shares.append(weight * _dot(moved, step))
        step -= shares[-1][:, None] * change
    step /= point.curvature
    for (moved, change, weight), share in zip(history, reversed(shares), strict=True):
        step += (share - weight * _dot(change, step))[:, None] * moved
    largest = np.abs(step).max(axis=1, keepdims=True)
    return np.asarray(step * (_LARGEST_TURN / np.maximum(largest, _LARGEST_TURN)))


def _line_search(
    objective: _Objective, axes: Array, active: Array, point: _Point, step: Array
) -> tuple[Array, _Point]:
    """Halve each problem's `step`, in place, until its value falls."""
    turned = objective.turn(axes, step)
    new = objective(turned, active)
    rounding = _ROUNDING * (1 + np.abs(point.value))
    for _ in range(_HALVINGS):
        enough = point.value + _SUFFICIENT_FALL * _dot(point.gradient, step) + rounding
        overshot = np.flatnonzero(new.value > enough)
        if not len(overshot):
            break
        step[overshot] /= 2
        turned[overshot] = objective.turn(axes[overshot], step[overshot])
        for whole, part in zip(new, objective(turned[overshot], active[overshot]), strict=True):
            whole[overshot] = part
    return turned, new


def minimise(
    covariances: Array,
    weights: Array,
    starts: Array,
    blocks: Array | None = None,
    *,
    tolerance: float = FINEST_TOLERANCE,
    most_steps: int | None = None,
) -> Solution:
    """Solve m problems at once.

    Args:
        covariances: (k, p, p), or (m, k, p, p) for matrices of their own.
        weights: (k,) or (m, k).
        starts: (m, p, p) orthogonal matrices.
        blocks: (p,) or (m, p) block labels of the columns; None makes each its own block.
        tolerance: stop when a Newton step on the whole of B would gain less than this.
        most_steps: give up after these, if they are fewer than `MAX_ITERATIONS`.
    """
    m, p, _ = starts.shape
    objective = _Objective(covariances, weights, blocks, m)
    last = MAX_ITERATIONS if most_steps is None else min(most_steps, MAX_ITERATIONS)
    result = Solution(
        np.empty((m, p, p)), np.empty(m), np.zeros(m, bool), np.zeros(m, int), np.empty(m)
    )
    axes = np.array(starts)
    active = np.arange(m)
    point = objective(axes, active)
    history: list[tuple[Array, Array, Array]] = []
    for iteration in range(last + 1):
        gain = _dot(point.gradient, point.gradient / point.curvature)
        converged = gain < tolerance
        done = converged | (iteration == last)
        if done.any():
            result.axes[active[done]] = axes[done]
            result.value[active[done]] = point.value[done] + p * np.log(objective.unit)
            result.converged[active[done]] = converged[done]
            result.steps[active[done]] = iteration
            result.gain[active[done]] = gain[done]
            if done.all():
                break
            left = ~done
            axes = axes[left]
            active = active[left]
            point = _Point(point.value[left], point.gradient[left], point.curvature[left])
            history = [
                (moved[left], change[left], weight[left]) for moved, change, weight in history
            ]
        step = _direction(point, history)
        axes, new = _line_search(objective, axes, active, point, step)
        change = new.gradient - point.gradient
        product = _dot(step, change)
        # A pair that shows no positive curvature is ignored, which keeps every direction downhill.
        usable = product > _LEAST_CURVATURE * _dot(step, step * point.curvature)
        weight = np.divide(1, product, out=np.zeros(len(active)), where=usable)
        history = [*history[1 - _MEMORY :], (step, change, weight)]
        point = new
    return result
