namespace FastRecon.LinearAlgebra;

/// <summary>
/// The seam that every dense factorisation goes through. Matrices are square and column-major, as in LAPACK.
/// </summary>
internal interface IFactorisations
{
    string Description { get; }

    /// <summary>
    /// Replaces a symmetric matrix by its eigenvectors, and returns the eigenvalues in ascending order.
    /// </summary>
    double[] Eigen(double[] matrix, int order);

    /// <summary>
    /// Replaces the lower triangle by the Cholesky factor. False when the matrix is not positive definite.
    /// </summary>
    bool Cholesky(double[] matrix, int order);
}
