"""Least-squares solves of a flow network for the robust search: dense and batched, or on SciPy's sparse LU."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.linalg import splu

from monitoring import Array


@dataclass
class Solution:
    """For each snapshot: the gradient of half of chi-square, its variance, and chi-square plus the log determinant."""

    gradient: Array
    curvature: Array
    cost: Array


class Balances(Protocol):
    variances: Array
    matrix: Any

    def solve(self, readings: Array, extra: Array) -> Solution:
        """Solves with a few variances widened."""

    def gradient(self, readings: Array, variances: Array) -> Array:
        """Solves with any variances."""


def incidence(network: Array) -> Any:
    """The sparse node-by-stream matrix of rows (from, to, sigma), in which node -1 is the boundary."""
    streams, ends = np.arange(len(network)), network[:, :2].astype(int) + 1
    matrix = sparse.csr_matrix((np.repeat([-1.0, 1.0], len(network)), (ends.T.ravel(), np.tile(streams, 2))))[1:]
    return matrix[matrix.getnnz(axis=1) > 0].tocsc()


def project(readings: Array, network: Array, block: int, out: tuple[Array, Array, Array]) -> None:
    """Weighted least squares by one projection matrix: values, their deviations and the global test."""
    m, variances = incidence(network).toarray(), network[:, 2] ** 2
    parity = np.linalg.solve(np.linalg.cholesky(m * variances @ m.T), m).T
    projection = np.eye(len(variances)) - parity @ parity.T * variances
    deviations = np.sqrt(np.einsum("ij,i,ij->j", projection, variances, projection))
    for i in range(0, len(readings), block):
        np.matmul(readings[i:i + block], projection, out=out[0][i:i + block])
        out[1][i:i + block] = deviations
        residuals = readings[i:i + block] @ parity
        np.einsum("ij,ij->i", residuals, residuals, out=out[2][i:i + block])


def sparse_least_squares(readings: Array, matrix: Any, variances: Array) -> Array:
    """One snapshot, with no test: forms the normal equations, factors them and adjusts."""
    adjusted: Array = readings - variances * (matrix.T @ factor(matrix, variances).solve(matrix @ readings))
    return adjusted


def factor(matrix: Any, variances: Array) -> Any:
    system = (matrix @ sparse.diags(variances) @ matrix.T).tocsc()
    return splu(system, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})


class DenseBalances:
    """Inverts a small matrix for each snapshot. Everything else is one product for the whole batch."""

    def __init__(self, network: Array) -> None:
        self.variances, self.matrix = network[:, 2] ** 2, incidence(network)
        self.dense = self.matrix.toarray()
        self.outer = np.einsum("ij,kj->jik", self.dense, self.dense).reshape(len(network), -1)

    def solve(self, readings: Array, extra: Array) -> Solution:
        system, residuals = self._system(self.variances + extra), readings @ self.dense.T
        inverse = np.linalg.inv(system)
        multipliers = np.einsum("bik,bk->bi", inverse, residuals)
        cost = np.einsum("bi,bi->b", multipliers, residuals) + np.linalg.slogdet(system)[1]
        return Solution(multipliers @ self.dense, inverse.reshape(len(extra), self.outer.shape[1]) @ self.outer.T, cost)

    def gradient(self, readings: Array, variances: Array) -> Array:
        result: Array = np.linalg.solve(self._system(variances), (readings @ self.dense.T)[..., None])[..., 0] @ self.dense
        return result

    def _system(self, variances: Array) -> Array:
        result: Array = (variances @ self.outer).reshape(-1, len(self.dense), len(self.dense))
        return result


class SparseBalances:
    """SciPy has no selected inversion. So this factors once, and takes in the suspects by Woodbury's identity with cached columns."""

    def __init__(self, network: Array) -> None:
        self.variances, self.matrix = network[:, 2] ** 2, incidence(network)
        self.factor, self.columns = factor(self.matrix, self.variances), dict[int, Array]()
        blocks = (self.matrix[:, j:j + 500].toarray() for j in range(0, len(network), 500))
        self.curvature = np.concatenate([np.einsum("ij,ij->j", block, self.factor.solve(block)) for block in blocks])

    def solve(self, readings: Array, extra: Array) -> Solution:
        result = Solution(np.empty_like(extra), np.empty_like(extra), np.empty(len(extra)))
        for i, row in enumerate(readings):
            residuals, suspects = self.matrix @ row, np.flatnonzero(extra[i])
            multipliers = self.factor.solve(residuals)
            gradient, columns = self.matrix.T @ multipliers, np.array([self._column(j) for j in suspects]).reshape(-1, len(row))
            core = np.diag(1 / extra[i, suspects]) + columns[:, suspects]
            weighted = np.linalg.inv(core) @ columns
            result.gradient[i] = gradient - gradient[suspects] @ weighted
            result.curvature[i] = self.curvature - np.einsum("kj,kj->j", columns, weighted)
            chi_square = residuals @ multipliers - gradient[suspects] @ np.linalg.solve(core, gradient[suspects])
            result.cost[i] = chi_square + np.linalg.slogdet(core)[1] + np.log(extra[i, suspects]).sum()
        return result

    def gradient(self, readings: Array, variances: Array) -> Array:
        gradients = [self.matrix.T @ factor(self.matrix, v).solve(self.matrix @ y) for y, v in zip(readings, variances)]
        return np.array(gradients).reshape(readings.shape)

    def _column(self, j: int) -> Array:
        if j not in self.columns:
            self.columns[j] = self.matrix.T @ self.factor.solve(self.matrix[:, j].toarray()[:, 0])
        return self.columns[j]


def for_network(network: Array) -> Balances:
    if len(network) < 100:
        return DenseBalances(network)
    return SparseBalances(network)
