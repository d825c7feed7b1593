"""The local covariance and batch scoring, as blocked NumPy on BLAS."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def local_covariance(x: Array, beta: float, block: int) -> Array:
    """Ruiz-Gazen's matrix from one triangle of the weights, a square at a time."""
    n = x.shape[1]
    factor = np.linalg.cholesky(np.cov(x.T))
    z = np.ascontiguousarray(np.linalg.solve(factor, (x - x.mean(0)).T).T)
    offset, ones = -beta / 2 * np.einsum("ij,ij->i", z, z), np.ones(len(z))
    # Two more columns put the offsets into the first product, and a column of ones puts the row sums into the second.
    left, right = np.column_stack([beta * z, offset, ones]), np.column_stack([z, ones, offset])
    spent, sums, degrees = np.column_stack([z, ones]), np.zeros((len(z), n + 1)), np.zeros(len(z))
    for i in range(0, len(z), block):
        for j in range(0, i + 1, block):
            weights = left[i:i + block] @ right[j:j + block].T
            np.exp(weights, out=weights)
            if i == j:
                weights = np.tril(weights, -1)
            sums[i:i + block] += weights @ spent[j:j + block]
            degrees[j:j + block] += ones[:len(weights)] @ weights
    degrees += sums[:, n]
    half = z.T @ (degrees[:, None] / 2 * z - sums[:, :n])
    result: Array = factor @ (half + half.T) @ factor.T / (degrees.sum() / 2)
    return result


def score(x: Array, center: Array, covariance: Array, limit: float, block: int) -> tuple[Array, Array]:
    """Each row's distance over the limit, and for an alarmed row the tag whose reconstruction helps most."""
    precision = np.linalg.inv(covariance)
    scores, tags = np.empty(len(x)), np.full(len(x), -1.0)
    for i in range(0, len(x), block):
        centred = x[i:i + block] - center
        gradient = centred @ precision
        distance = np.einsum("ij,ij->i", centred, gradient)
        scores[i:i + block] = distance / limit
        alarmed = np.flatnonzero(distance > limit)
        tags[i + alarmed] = np.argmax(gradient[alarmed] ** 2 / np.diag(precision), axis=1)
    return scores, tags
