using FastRecon.Formulas.Water;

namespace FastRecon.Formulas;

/// <summary>A function's value, and its derivatives by its first and second arguments.</summary>
internal readonly record struct Tangent(double Value, double Left, double Right)
{
    public static Tangent Undefined => new(double.NaN, double.NaN, double.NaN);
}

/// <summary>A function of the formula language, with the names of its arguments.</summary>
internal sealed record Function(string Name, Operation Operation, params string[] Arguments);

/// <summary>The functions that a formula can call.</summary>
internal static class Functions
{
    public static readonly Function[] All =
    [
        new("exp", Operation.Exp, "x"),
        new("log", Operation.Log, "x"),
        new("sqrt", Operation.Sqrt, "x"),
        new("abs", Operation.Abs, "x"),
        new("tanh", Operation.Tanh, "x"),
        new("min", Operation.Min, "a", "b"),
        new("max", Operation.Max, "a", "b"),
        new("lmtd", Operation.LogMean, "a", "b"),
        new("h_pt", Operation.Enthalpy, "bar", "°C"),
        new("s_pt", Operation.Entropy, "bar", "°C"),
        new("rho_pt", Operation.Density, "bar", "°C"),
        new("h_px", Operation.WetEnthalpy, "bar", "quality"),
        new("t_sat", Operation.BoilingPoint, "bar"),
        new("p_sat", Operation.VapourPressure, "°C"),
    ];

    public static string Name(Operation operation) => All.First(function => function.Operation == operation).Name;

    public static bool IsOfWater(this Operation operation) => operation >= Operation.Enthalpy;

    /// <summary>Whether the function jumps at the saturation line.</summary>
    public static bool HasPhases(this Operation operation) =>
        operation is >= Operation.Enthalpy and <= Operation.Density;

    /// <summary>Evaluates one of the functions from <see cref="Operation.Min"/> on, as a step of a formula.</summary>
    public static Tangent At(Operation operation, double x, double y, PhaseView phases, int step) => operation switch
    {
        Operation.Min => new(Math.Min(x, y), x <= y ? 1 : 0, x <= y ? 0 : 1),
        Operation.Max => new(Math.Max(x, y), x >= y ? 1 : 0, x >= y ? 0 : 1),
        Operation.LogMean => LogMean(x, y),
        Operation.WetEnthalpy => Steam.WetEnthalpy(x, y, anyQuality: phases.Held is not null),
        Operation.BoilingPoint => Saturation.Temperature(x),
        Operation.VapourPressure => Saturation.Pressure(x),
        _ => Steam.Property(operation, x, y, phases.Held?.Visit(phases.States![step], x, y) ?? Phase.Natural),
    };

    /// <summary>(a − b) / log(a / b), for ends of one sign.</summary>
    private static Tangent LogMean(double a, double b)
    {
        // Nearer than this the quotient's derivatives lose more to cancellation than the series does to its cut.
        const double NearlyEqual = 0.01;
        if (!(a * b > 0))
        {
            return Tangent.Undefined;
        }

        double z = (a - b) / (a + b), square = z * z;
        if (Math.Abs(z) > NearlyEqual)
        {
            double logarithm = Math.Log(a / b), mean = (a - b) / logarithm;
            return new(mean, (1 - (mean / a)) / logarithm, ((mean / b) - 1) / logarithm);
        }

        // It is the arithmetic mean times z / atanh z.
        double factor = 1 - (square * ((1.0 / 3) + (square * ((4.0 / 45) + (square * 44 / 945)))));
        double slope = -z * ((2.0 / 3) + (square * ((16.0 / 45) + (square * 264 / 945))));
        return new(factor * (a + b) / 2, (factor + (slope * (1 - z))) / 2, (factor - (slope * (1 + z))) / 2);
    }
}
