"""FastRecon's default estimator of gross errors, with every snapshot of a batch in step. docs/reconciliation.md describes it."""

from typing import Any

import numpy as np
from scipy.stats import chi2

from balances import Balances, Solution
from monitoring import Array

WIDTH, SHARE, ALPHA, TAIL_SLOPE, MOST_TAIL_COST, LEAST_GAIN, BETTER = 15, 0.05, 0.05, 4, 9, 0.02, 0.05
CAUCHY_STEPS, BOLD_MOVES, MOVES_WITHOUT_SUSPECT, MOST_TRIALS, LOOSENED, LARGE_PLANT = 4, 40, 3, 24, 30, 200


class RobustSearch:
    def __init__(self, balances: Balances, readings: Array) -> None:
        self.balances, self.readings = balances, readings
        self.usual = (WIDTH ** 2 - 1) * balances.variances
        limit = chi2.isf(1 - (1 - ALPHA) ** (1 / len(self.usual)), 1)
        self.penalty = max(2 * np.log((1 - SHARE) / SHARE), limit - np.log((1 + WIDTH ** 2) / 2))
        self.best, self.best_cost = np.zeros_like(readings), np.full(len(readings), np.inf)
        self.best_gradient, self.evidence = np.zeros_like(readings), np.zeros_like(readings)

    def run(self) -> Array:
        """The reconciled values."""
        self.descend(np.arange(len(self.readings)), np.zeros_like(self.readings))
        rows = np.flatnonzero(np.count_nonzero(self.best, axis=1) > 1)
        self.descend(rows, self.cauchy_start(rows))
        turn = np.zeros(len(self.readings), dtype=int)
        for _ in range(MOST_TRIALS):
            rows = np.flatnonzero(turn < np.count_nonzero(self.best, axis=1))
            before = self.best_cost[rows]
            self.replace(rows, np.argsort(self.evidence[rows], axis=1)[np.arange(len(rows)), turn[rows]])
            turn[rows] = np.where(self.best_cost[rows] < before, 0, turn[rows] + 1)
        return self.readings - (self.balances.variances + self.best) * self.best_gradient

    def prior(self, extra: Array, usual: Array) -> Any:
        return self.penalty + np.minimum(MOST_TAIL_COST, TAIL_SLOPE * np.log(np.maximum(extra / usual, 1)))

    def moves(self, solution: Solution, extra: Array) -> tuple[Array, Array]:
        """For each variable, the extra variance that it would best have and the gain. Only the few that can gain are worked out."""
        at = np.nonzero((extra > 0) | (solution.gradient ** 2 > self.penalty * solution.curvature))
        now, usual = extra[at], self.usual[at[1]]
        kept = 1 - now * solution.curvature[at]
        share, curvature = solution.gradient[at] ** 2 / solution.curvature[at] / kept, solution.curvature[at] / kept

        def cost(variance: Array) -> Any:
            return np.log1p(variance * curvature) - share * variance * curvature / (1 + variance * curvature) + self.prior(variance, usual)

        wide = np.maximum(usual, share / ((1 + TAIL_SLOPE) * curvature))
        if_wide, targets, gains = cost(wide), np.zeros_like(extra), np.zeros_like(extra)
        targets[at], gains[at] = np.where(if_wide < 0, wide, 0), np.where(now > 0, cost(now), 0) - np.minimum(if_wide, 0)
        return targets, gains

    def descend(self, rows: Any, extra: Array, barred: Any = None) -> None:
        """Makes the best moves until none helps, and keeps what beats the best so far."""
        count = 0
        while len(rows):
            count += 1
            solution = self.balances.solve(self.readings[rows], extra)
            (targets, gains), at, index = self.moves(solution, extra), np.nonzero(extra), np.arange(len(rows))
            cost = solution.cost + np.bincount(at[0], self.prior(extra[at], self.usual[at[1]]), len(rows))
            is_better = cost < self.best_cost[rows] - BETTER
            if barred is not None:
                gains[index, barred] = 0
                gains[~is_better & (count >= MOVES_WITHOUT_SUSPECT)] = 0
            choice = gains.argmax(axis=1)
            goes_on = (gains[index, choice] > LEAST_GAIN) & (count <= 100 + 2 * self.balances.matrix.shape[0])
            self.keep(rows, ~goes_on & is_better, extra, solution, cost)
            if barred is None and extra.shape[1] > LARGE_PLANT and count <= BOLD_MOVES:
                for i in np.flatnonzero(goes_on):
                    self.move_boldly(extra[i], targets[i], gains[i])
            extra[index, choice] = targets[index, choice]
            rows, extra, barred = rows[goes_on], extra[goes_on], None if barred is None else barred[goes_on]

    def keep(self, rows: Any, chosen: Any, extra: Array, solution: Solution, cost: Array) -> None:
        rows, extra, gradient, curvature = rows[chosen], extra[chosen], solution.gradient[chosen], solution.curvature[chosen]
        self.best[rows], self.best_cost[rows], self.best_gradient[rows] = extra, cost[chosen], gradient
        self.evidence[rows] = np.where(extra > 0, gradient ** 2 / curvature / (1 - extra * curvature), np.inf)

    def move_boldly(self, extra: Array, targets: Array, gains: Array) -> None:
        matrix, taken, good = self.balances.matrix, set[int](), np.flatnonzero(gains >= max(LEAST_GAIN, gains.max() / 4))
        for j in good[np.argsort(-gains[good])]:
            nodes = matrix.indices[matrix.indptr[j]:matrix.indptr[j + 1]]
            extra[j] = targets[j] if taken.isdisjoint(nodes) else extra[j]
            taken.update(nodes)

    def cauchy_start(self, rows: Any) -> Array:
        adjustments = np.zeros_like(self.readings[rows])
        for _ in range(CAUCHY_STEPS + 1):
            variances = self.balances.variances + adjustments ** 2
            adjustments = variances * self.balances.gradient(self.readings[rows], variances)
        return np.where(adjustments ** 2 > 9 * self.balances.variances, np.maximum(self.usual, adjustments ** 2 / 2), 0)

    def replace(self, rows: Any, suspects: Any) -> None:
        """Tries the best newcomer in one suspect's place."""
        extra, index = self.best[rows], np.arange(len(rows))
        extra[index, suspects] = 0
        targets, gains = self.moves(self.balances.solve(self.readings[rows], LOOSENED * extra), LOOSENED * extra)
        gains[self.best[rows] > 0] = 0
        choice = gains.argmax(axis=1)
        extra[index, choice] = targets[index, choice]
        helps = gains[index, choice] > LEAST_GAIN
        self.descend(rows[helps], extra[helps], suspects[helps])
