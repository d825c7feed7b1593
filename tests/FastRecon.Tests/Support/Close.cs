using System.Globalization;
using FastRecon.Kernels;

namespace FastRecon.Tests.Support;

/// <summary>Agreement relative to the largest expected entry.</summary>
internal static class Close
{
    public static void Equal(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance = 1e-10)
    {
        double[] wanted = [.. expected], got = [.. actual];
        Assert.Equal(wanted.Length, got.Length);
        double size = wanted.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max();
        for (int i = 0; i < wanted.Length; i++)
        {
            Assert.True(
                wanted[i].Equals(got[i]) || Math.Abs(wanted[i] - got[i]) <= tolerance * size,
                $"Entry {i} is {got[i]:R}, not {wanted[i]:R}.");
        }
    }

    public static void Equal(double expected, double actual, double tolerance = 1e-10) =>
        Equal([expected], [actual], tolerance);

    /// <summary>Two CSV texts hold the same words, and each number agrees relative to itself.</summary>
    public static void Tables(string expected, string actual, double tolerance)
    {
        string[] wanted = expected.Split(',', '\n', '|'), got = actual.Split(',', '\n', '|');
        Assert.Equal(wanted.Length, got.Length);
        Assert.All(
            wanted.Zip(got).Where(pair => pair.First != pair.Second),
            pair => Equal(Number(pair.First), Number(pair.Second), tolerance));

        static double Number(string cell) => double.Parse(cell, CultureInfo.InvariantCulture);
    }

    public static void Equal(double[][] expected, Matrix actual, double tolerance = 1e-10) =>
        Equal(expected.SelectMany(row => row), actual.ToRows().SelectMany(row => row), tolerance);
}
