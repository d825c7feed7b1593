using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace FastRecon;

/// <summary>
/// Checks shared by the public entry points: <see cref="InputException"/> for users' values,
/// <see cref="ArgumentException"/> for shapes.
/// </summary>
internal static class Require
{
    /// <summary>The message is built whatever the outcome, so this is not for batch calls.</summary>
    public static void That([DoesNotReturnIf(false)] bool holds, string message)
    {
        if (!holds)
        {
            throw new InputException(message);
        }
    }

    public static void Rate(double rate) =>
        That(rate is >= 1e-12 and <= 0.5, $"The false alarm rate must be from 1e-12 to 0.5, not {rate}.");

    /// <summary>Returns the number of rows in a row-major span.</summary>
    public static int Rows(
        ReadOnlySpan<double> values, int columns, [CallerArgumentExpression(nameof(values))] string name = "") =>
        columns > 0 && values.Length % columns == 0
            ? values.Length / columns
            : throw new ArgumentException($"{values.Length} values do not make whole rows of {columns}.", name);

    public static void Length<T>(
        ReadOnlySpan<T> values, int length, [CallerArgumentExpression(nameof(values))] string name = "")
    {
        if (values.Length != length)
        {
            throw new ArgumentException($"Expected {length} values, not {values.Length}.", name);
        }
    }

    public static void EmptyOrLength<T>(
        ReadOnlySpan<T> values, int length, [CallerArgumentExpression(nameof(values))] string name = "") =>
        Length(values, values.IsEmpty ? 0 : length, name);

    /// <summary>A destination is empty, or of the given length and apart from its source.</summary>
    public static void Destination(
        ReadOnlySpan<double> values,
        int length,
        ReadOnlySpan<double> source,
        [CallerArgumentExpression(nameof(values))] string name = "")
    {
        EmptyOrLength(values, length, name);
        if (values.Overlaps(source))
        {
            throw new ArgumentException("The destination overlaps the input.", name);
        }
    }
}
