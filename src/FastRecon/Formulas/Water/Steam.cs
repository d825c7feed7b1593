using static FastRecon.Formulas.Water.Saturation;

namespace FastRecon.Formulas.Water;

internal enum Phase : byte
{
    /// <summary>Whichever the pressure and temperature say.</summary>
    Natural,
    Liquid,
    Vapour,
}

/// <summary>
/// Water and steam by regions 1, 2, 4 and 5 of IAPWS-IF97, in bar absolute, °C, kJ/kg, kJ/(kg K) and kg/m³. Outside
/// them every function is undefined.
/// </summary>
internal static class Steam
{
    private const double GasConstant = 0.461526, KilopascalsPerBar = 100;

    // The corners of the regions. Region 3 starts where water boils at 350 °C.
    private const double HottestLiquid = 350, HighestBoiling = 165.2916426;
    private const double HottestVapour = 800, HighestPressure = 1000, Hottest = 2000, HighestWhenHot = 500;

    /// <summary>
    /// How many kelvins a state is above boiling. NaN where liquid and vapour do not meet in these regions.
    /// </summary>
    public static double Superheat(double bars, double celsius) =>
        bars <= HighestBoiling ? celsius - Temperature(bars).Value : double.NaN;

    /// <summary>
    /// Enthalpy, entropy or density. A phase that is held goes on beyond the saturation line along its tangent, so that
    /// a solver's step meets no jump there.
    /// </summary>
    public static Tangent Property(Operation property, double bars, double celsius, Phase held = Phase.Natural)
    {
        double superheat = Superheat(bars, celsius);
        if ((held == Phase.Liquid && superheat > 0) || (held == Phase.Vapour && superheat <= 0))
        {
            Tangent saturated = Saturated(property, bars, celsius - superheat, held);
            return saturated with { Value = saturated.Value + (superheat * saturated.Right) };
        }

        double megapascals = bars / BarsPerMegapascal, kelvins = celsius + Kelvin;
        Gibbs? gibbs = (bars, celsius) switch
        {
            (not (> 0 and <= HighestPressure), _) or (_, not >= 0) => null,
            ( <= HighestWhenHot, > HottestVapour and <= Hottest) => Gibbs.OfHotVapour(megapascals, kelvins),
            (_, > HottestVapour) => null,
            (_, <= HottestLiquid) when superheat <= 0 || bars > HighestBoiling => Gibbs.OfLiquid(megapascals, kelvins),
            (_, > HottestLiquid) when megapascals > BoundaryPressure(kelvins) => null,
            _ => Gibbs.OfVapour(megapascals, kelvins),
        };
        return gibbs is Gibbs found ? From(found, property, bars, kelvins) : Tangent.Undefined;
    }

    /// <summary>
    /// The enthalpy of wet steam. A solver may take its quality beyond 0 and 1, where it goes on as a line.
    /// </summary>
    public static Tangent WetEnthalpy(double bars, double quality, bool anyQuality = false)
    {
        if (bars is not (>= LeastPressure and <= HighestBoiling) || !(anyQuality || quality is >= 0 and <= 1))
        {
            return Tangent.Undefined;
        }

        Tangent boiling = Temperature(bars);
        Tangent liquid = Saturated(Operation.Enthalpy, bars, boiling.Value, Phase.Liquid);
        Tangent vapour = Saturated(Operation.Enthalpy, bars, boiling.Value, Phase.Vapour);
        return new(
            double.Lerp(liquid.Value, vapour.Value, quality),
            double.Lerp(liquid.Left, vapour.Left, quality)
                + (boiling.Left * double.Lerp(liquid.Right, vapour.Right, quality)),
            vapour.Value - liquid.Value);
    }

    /// <summary>Names a call whose state is not covered, and says what is.</summary>
    public static string Complaint(Operation call, double x, double y) => FormattableString.Invariant(call switch
    {
        Operation.BoilingPoint => $"t_sat({x:G6} bar) is outside 0.00612 to {CriticalPressure} bar",
        Operation.VapourPressure => $"p_sat({x:G6} °C) is outside 0 to {CriticalTemperature} °C",
        Operation.WetEnthalpy => $"h_px({x:G6} bar, {y:G6}) is outside 0.00612 to 165.29 bar and a quality of 0 to 1",
        _ => (FormattableString)$"{Functions.Name(call)}({x:G6} bar, {y:G6} °C) is outside {Coverage(x, y)}",
    });

    private static string Coverage(double bars, double celsius) =>
        bars is > 0 and <= HighestPressure && celsius is >= 0 and <= HottestVapour
            ? "the covered range: it is near the critical point, in region 3 of IAPWS-IF97"
            : "IAPWS-IF97, which covers 0 to 800 °C up to 1000 bar absolute, and to 2000 °C up to 500 bar";

    private static double BoundaryPressure(double kelvins) =>
        Coefficients.Boundary[0] + (kelvins * (Coefficients.Boundary[1] + (kelvins * Coefficients.Boundary[2])));

    private static Tangent Saturated(Operation property, double bars, double celsius, Phase phase)
    {
        double megapascals = bars / BarsPerMegapascal, kelvins = celsius + Kelvin;
        Gibbs gibbs = phase == Phase.Liquid
            ? Gibbs.OfLiquid(megapascals, kelvins)
            : Gibbs.OfVapour(megapascals, kelvins);
        return From(gibbs, property, bars, kelvins);
    }

    private static Tangent From(Gibbs g, Operation property, double bars, double kelvins)
    {
        const double R = GasConstant;
        double density = KilopascalsPerBar * bars / (R * kelvins * g.Pi);
        return property switch
        {
            Operation.Enthalpy => new(R * kelvins * g.Tau, R * kelvins * g.PiTau / bars, -R * g.TauTau),
            Operation.Entropy => new(R * (g.Tau - g.Value), R * (g.PiTau - g.Pi) / bars, -R * g.TauTau / kelvins),
            _ => new(density, -density * g.PiPi / (g.Pi * bars), density * ((g.PiTau / g.Pi) - 1) / kelvins),
        };
    }
}
