using System.Runtime.InteropServices;
using FastRecon.LinearAlgebra;
using FastRecon.Monitoring;
using FastRecon.Simulations;
using FastRecon.Tests.Signals;
using FastRecon.Tests.Support;
using MathNet.Numerics.LinearAlgebra;
using Xunit.Abstractions;

namespace FastRecon.Tests.LinearAlgebra;

/// <summary>Skips visibly without a native LAPACK. In CI it runs anyway, and so fails.</summary>
public sealed class NativeLapackFactAttribute : FactAttribute
{
    public NativeLapackFactAttribute() => Skip = Repository.IsCi || Library != "openblas" || Loads()
        ? null
        : "Needs OpenBLAS: install libopenblas0-pthread.";

    /// <summary>build/test-mkl.sh points this at oneMKL.</summary>
    internal static string Library { get; } = Environment.GetEnvironmentVariable("FASTRECON_TEST_LAPACK") ?? "openblas";

    private static bool Loads() => Record.Exception(() => LapackChoice.Resolve(Library)) is null;
}

public class NativeLapackTests(ITestOutputHelper output)
{
    private static readonly int[] Orders = [1, 2, 7, 64, 300];

    private delegate int Query();

    private static IFactorisations Native => LapackChoice.Resolve(NativeLapackFactAttribute.Library);

    [NativeLapackFact]
    public void The_description_names_the_library()
    {
        output.WriteLine(Native.Description);
        Assert.Matches(@"^(OpenBLAS \d|Intel.*Math Kernel Library).*, on one thread$", Native.Description);
    }

    [NativeLapackFact]
    public void Eigenvectors_are_orthonormal_and_rebuild_the_matrix() => Assert.All(Orders, order =>
    {
        Matrix<double> a = Covariance(order), vectors = a.Clone();
        double[] values = Native.Eigen(vectors.AsColumnMajorArray(), order);
        SeriesAssert.Near(new MathNetFactorisations().Eigen(a.ToColumnMajorArray(), order), values);
        SeriesAssert.Near(
            Matrix<double>.Build.DenseIdentity(order).Enumerate(),
            vectors.TransposeThisAndMultiply(vectors).Enumerate());
        SeriesAssert.Near(
            a.Enumerate(),
            (vectors * Matrix<double>.Build.DiagonalOfDiagonalArray(values) * vectors.Transpose()).Enumerate());
    });

    [NativeLapackFact]
    public void The_Cholesky_factor_rebuilds_the_matrix() => Assert.All(Orders, order =>
    {
        Matrix<double> a = Covariance(order), factor = a.Clone();
        Assert.True(Native.Cholesky(factor.AsColumnMajorArray(), order));
        SeriesAssert.Near(
            a.Enumerate(), factor.LowerTriangle().TransposeAndMultiply(factor.LowerTriangle()).Enumerate());
    });

    [NativeLapackFact]
    public void Matrices_that_have_no_factorisation_are_reported()
    {
        Assert.False(Native.Cholesky([1, 2, 2, 1], 2));
        Assert.False(Native.Cholesky([1, double.NaN, double.NaN, 1], 2));
        Assert.Throws<InputException>(() => Native.Eigen([1, double.NaN, double.NaN, 1], 2));
    }

    [NativeLapackFact]
    public void Concurrent_calls_agree_in_every_bit_and_leave_the_thread_setting_as_it_was()
    {
        IFactorisations native = Native;
        int before = NativeThreadSetting();
        double[][] results = [.. Enumerable.Range(0, 6).Select(_ => Covariance(200).ToColumnMajorArray())];
        Parallel.For(0, results.Length, i => native.Eigen(results[i], 200));
        native.Eigen(Covariance(3).ToColumnMajorArray(), 3);
        Assert.All(results, result => Assert.Equal(results[0], result));
        Assert.Equal(before, NativeThreadSetting());
    }

    [NativeLapackFact]
    public void A_fit_agrees_with_the_managed_one_and_is_the_same_on_any_number_of_threads()
    {
        string library = NativeLapackFactAttribute.Library;
        double[] single = Fit(new() { Lapack = library, Threads = 1 });
        Assert.Equal(single, Fit(new() { Lapack = library, Threads = 4 }));
        SeriesAssert.Near(Fit(new() { Lapack = "managed" }), single, 1e-6);
    }

    /// <summary>The limit and covariance of a model of 24 tags that three factors drive.</summary>
    internal static double[] Fit(RunOptions run)
    {
        const int Tags = 24;
        Random random = new(1);
        Matrix<double> history = (Noise(random, 600, 3) * Noise(random, 3, Tags)) + (0.1 * Noise(random, 600, Tags));
        PcaModel model =
            RobustPca.Fit(history.ToRowMajorArray(), [.. Enumerable.Range(0, Tags).Select(j => $"x{j}")], run: run);
        return [model.Limit, .. Enumerable.Range(0, Tags).SelectMany(j => model.Covariance(j).ToArray())];
    }

    private static Matrix<double> Noise(Random random, int rows, int columns) =>
        Matrix<double>.Build.Dense(rows, columns, (_, _) => random.Normal());

    private static Matrix<double> Covariance(int order)
    {
        Matrix<double> rows = Noise(new(order), order + 5, order);
        return rows.TransposeThisAndMultiply(rows) / order;
    }

    private static int NativeThreadSetting()
    {
        string description = Native.Description;
        nint library =
            NativeLibrary.Load(description[(description.LastIndexOf('(') + 1)..description.LastIndexOf(')')]);
        string query = description.StartsWith("OpenBLAS", StringComparison.Ordinal)
            ? "openblas_get_num_threads"
            : "MKL_Get_Max_Threads";
        return Marshal.GetDelegateForFunctionPointer<Query>(NativeLibrary.GetExport(library, query))();
    }
}
