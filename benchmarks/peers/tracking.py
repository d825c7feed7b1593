"""Monitoring through time in numba: the work that every row costs. It has no search, blame or events, which FastRecon also times."""

from typing import Any

import numpy as np
from numba import njit

from monitoring import Array

LEVEL_DEGREES, STEP_DEGREES, PERIOD = 6.0, 4.0, 16


def precision_of(triangle: list[float], n: int) -> Array:
    lower = np.zeros((n, n))
    lower[np.tril_indices(n)] = triangle
    inverse: Array = np.linalg.inv(lower + np.tril(lower, -1).T)
    return inverse


def scores(rows: Array, profile: dict[str, Any]) -> Array:
    """The score of each row of a sound unit with one way of running."""
    tags, (regime,) = profile["variables"], profile["regimes"]
    names = ("center", "spread", "inertia", "reversion", "jumpScale", "jumpLimit", "errorScale", "errorLimit",
             "slowLimit", "roughLimit", "material", "flatLimit")
    habits = tuple(np.array([tag[name] for tag in tags], np.float64) for name in names)
    shapes = precision_of(regime["scatter"], len(tags)), precision_of(profile["stepScatter"], len(tags))
    result: Array = compiled(rows, habits, np.array(regime["mean"]), *shapes, profile["usualDistance"], profile["upsetDistance"])
    return result


def follow(rows: Array, habits: tuple[Array, ...], mean: Array, levels: Array, steps: Array, usual: float, upset: float) -> Array:
    center, spread, inertia, reversion, jump_scale, jump_limit, error_scale, error_limit = habits[:8]
    slow_limit, rough_limit, material, flat_limit = habits[8:]
    n, factor, material = rows.shape[1], 1 / spread, material * material
    level_variance, step_variance = 1 / np.diag(levels), 1 / np.diag(steps)
    previous, slow_variance = (rows[0] - center) * factor, level_variance.copy()
    offset, pending, error, error_variance, slow = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n)
    rough, flat, unrest, step_unrest, tests = np.zeros(n), np.zeros(n), np.ones(n), np.ones(n), np.zeros(n)
    deviation, step, slope, step_slope = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n)
    result, strain, caution = np.empty(len(rows)), 0.0, 3.0
    for i in range(len(rows)):
        for j in range(n):
            level = min(max((rows[i, j] - center[j]) * factor[j], -1e4), 1e4)
            deviation[j], step[j], previous[j] = level - offset[j] - mean[j], level - previous[j], level
            flat[j] = flat[j] + 1 if step[j] == 0 else 0
        for j in range(n):
            level_sum, step_sum = 0.0, 0.0
            for k in range(n):
                level_sum += levels[j, k] * deviation[k]
                step_sum += steps[j, k] * step[k]
            slope[j], step_slope[j] = level_sum, step_sum
        distance, step_distance = LEVEL_DEGREES, STEP_DEGREES
        for j in range(n):
            distance += slope[j] * deviation[j]
            step_distance += step_slope[j] * step[j]
        level_stretch, step_stretch = caution / (LEVEL_DEGREES + n - 1), 1 / (STEP_DEGREES + n - 1)
        for j in range(n):
            residual, moved = slope[j] * level_variance[j], step_slope[j] * step_variance[j]
            variance = level_variance[j] * (distance - slope[j] * residual) * level_stretch
            moved_variance = step_variance[j] * (step_distance - step_slope[j] * moved) * step_stretch
            before, doubt = error[j], error_variance[j] + inertia[j] * moved_variance
            gain = doubt / (doubt + variance)
            error[j], error_variance[j] = before + moved + gain * (residual - before - moved), gain * variance
            slow[j] += 0.15 * (residual - slow[j])
            slow_variance[j] += 0.15 * (variance - slow_variance[j])
            square, jump = error[j] * error[j], (moved + reversion[j] * before) ** 2
            restless, jumpy = max(unrest[j], 1.0), max(step_unrest[j], 1.0)
            unrest[j] += 0.005 * (min(square / (error_variance[j] * error_scale[j]), 7.84 * restless) - unrest[j])
            step_unrest[j] += 0.005 * (min(jump / (moved_variance * jump_scale[j]), 7.84 * jumpy) - step_unrest[j])
            stands = square / max(9 * error_variance[j] * restless * error_scale[j], material[j])
            gross = square / max(error_variance[j] * restless * error_limit[j], 4 * material[j])
            lasts = slow[j] * slow[j] / max(slow_variance[j] * restless * slow_limit[j], 1.21 * material[j])
            jumps = jump / max(moved_variance * jumpy * jump_limit[j], material[j])
            sudden = min(jumps, stands * min(jumps, 4.0))
            sudden = sudden if square > max(before * before, material[j]) else min(sudden, 0.5)
            shake = min(jump / max(moved_variance * jumpy * rough_limit[j] * jump_scale[j], 2.25 * material[j]), 2.5)
            rough[j] += 0.2 * (shake - rough[j])
            stuck = 1.0 if flat[j] > flat_limit[j] else 0.0
            tests[j] = max(max(max(sudden, gross), max(min(lasts, stands), min(rough[j], shake))), stuck)
        distance = (distance - LEVEL_DEGREES) / n
        strain += 0.143 * (min(distance / caution / upset, 5.0) - strain)
        result[i] = min(0.999, max(strain, tests.max() ** 4))
        weight = min(1.0, 2 * usual / distance)
        for j in range(n):
            pending[j] += weight * deviation[j]
        if (i + 1) % PERIOD == 0:
            for j in range(n):
                offset[j], pending[j] = offset[j] + pending[j] / min(300, i + 51), 0
            caution = 1 + 50 / (26 + i)
    return result


compiled = njit(fastmath=True, error_model="numpy")(follow)
