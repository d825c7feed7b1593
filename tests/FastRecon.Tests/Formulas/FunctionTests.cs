using FastRecon.Formulas;
using FastRecon.Simulations;

namespace FastRecon.Tests.Formulas;

public class FunctionTests
{
    private const double Kelvin = 273.15, BarsPerMegapascal = 10;

    /// <summary>IAPWS-IF97, tables 5, 15 and 42: regions 1, 2 and 5, to nine digits.</summary>
    [Theory]
    [InlineData(300, 3, 0.100215168e-2, 0.115331273e3, 0.392294792)]
    [InlineData(300, 80, 0.971180894e-3, 0.184142828e3, 0.368563852)]
    [InlineData(500, 3, 0.120241800e-2, 0.975542239e3, 0.258041912e1)]
    [InlineData(300, 0.0035, 0.394913866e2, 0.254991145e4, 0.852238967e1)]
    [InlineData(700, 0.0035, 0.923015898e2, 0.333568375e4, 0.101749996e2)]
    [InlineData(700, 30, 0.542946619e-2, 0.263149474e4, 0.517540298e1)]
    [InlineData(1500, 0.5, 0.138455090e1, 0.521976855e4, 0.965408875e1)]
    [InlineData(1500, 30, 0.230761299e-1, 0.516723514e4, 0.772970133e1)]
    [InlineData(2000, 30, 0.311385219e-1, 0.657122604e4, 0.853640523e1)]
    public void Water_has_the_verification_values(double kelvins, double megapascals, double volume, double h, double s)
    {
        double bars = megapascals * BarsPerMegapascal, celsius = kelvins - Kelvin;
        NineDigits(volume, At("1 / rho_pt(x, y)", bars, celsius));
        NineDigits(h, At("h_pt(x, y)", bars, celsius));
        NineDigits(s, At("s_pt(x, y)", bars, celsius));
    }

    /// <summary>IAPWS-IF97, tables 35 and 36.</summary>
    [Theory]
    [InlineData(300, 0.353658941e-2, 0.1, 0.372755919e3)]
    [InlineData(500, 0.263889776e1, 1, 0.453035632e3)]
    [InlineData(600, 0.123443146e2, 10, 0.584149488e3)]
    public void The_saturation_line_has_the_verification_values(
        double kelvins, double pressure, double megapascals, double boiling)
    {
        NineDigits(pressure, At("p_sat(x)", kelvins - Kelvin) / BarsPerMegapascal);
        NineDigits(boiling, At("t_sat(x)", megapascals * BarsPerMegapascal) + Kelvin);
    }

    [Theory, InlineData(0.1), InlineData(10), InlineData(160)]
    public void Wet_steam_runs_from_the_liquid_to_the_vapour(double bars)
    {
        Assert.Equal(At("h_pt(x, t_sat(x) - 1e-9)", bars), At("h_px(x, 0)", bars), 1e-6);
        Assert.Equal(At("h_pt(x, t_sat(x) + 1e-9)", bars), At("h_px(x, 1)", bars), 1e-6);
    }

    [Theory]
    [InlineData(
        "h_pt(x, y)", 250, 380, "h_pt(250 bar, 380 °C) is outside the covered range: it is near the critical point")]
    [InlineData("s_pt(x, y)", 1, -5, "s_pt(1 bar, -5 °C) is outside IAPWS-IF97")]
    [InlineData("rho_pt(x, y)", -1, 20, "rho_pt(-1 bar, 20 °C) is outside IAPWS-IF97")]
    [InlineData("h_pt(x, y)", 600, 900, "is outside IAPWS-IF97")]
    [InlineData("h_px(x, y)", 10, 1.2, "a quality of 0 to 1")]
    [InlineData("t_sat(x) + y", 230, 0, "t_sat(230 bar) is outside")]
    [InlineData("p_sat(x) + y", 400, 0, "p_sat(400 °C) is outside")]
    public void A_state_that_is_not_covered_has_no_value_and_is_named(string text, double x, double y, string message)
    {
        Formula formula = FormulaParser.ParseExpression(text);
        Assert.Equal(double.NaN, At(text, x, y));
        Assert.Contains(message, formula.Uncovered([x, y], new double[formula.ScratchLength]));
    }

    [Theory]
    [InlineData("min(x, y) + 2 * max(x, y)", 0, 5, 0, 5)]
    [InlineData("lmtd(x, y)", 1, 50, 1, 50)]
    [InlineData("lmtd(x, y)", 20, 20.8, 20, 20.8)]
    [InlineData("lmtd(x, y)", -9, -1, -9, -1)]
    [InlineData("h_pt(x, y)", 20, 900, 5, 200)]
    [InlineData("s_pt(x, y)", 20, 900, 5, 200)]
    [InlineData("rho_pt(x, y)", 20, 900, 5, 200)]
    [InlineData("h_pt(x, y)", 0.1, 80, 310, 1900)]
    [InlineData("s_pt(x, y)", 0.1, 80, 310, 790)]
    [InlineData("rho_pt(x, y)", 0.1, 80, 310, 790)]
    [InlineData("h_px(x, y)", 0.1, 160, 0.01, 0.99)]
    [InlineData("t_sat(x) + p_sat(y)", 0.1, 200, 5, 370)]
    public void Derivatives_agree_with_differences(
        string text, double leastX, double mostX, double leastY, double mostY)
    {
        const double Step = 1e-4;
        Formula formula = FormulaParser.ParseExpression(text);
        double[] scratch = new double[formula.ScratchLength], gradient = new double[2];
        Random random = new(1);
        for (int trial = 0; trial < 50; trial++)
        {
            double x = random.Uniform(leastX, mostX), y = random.Uniform(leastY, mostY);
            formula.Differentiate([x, y], scratch, gradient);
            double byX = (At(text, x + Step, y) - At(text, x - Step, y)) / (2 * Step);
            double byY = (At(text, x, y + Step) - At(text, x, y - Step)) / (2 * Step);
            Assert.Equal(byX, gradient[0], 1e-7 + (1e-6 * Math.Abs(byX)));
            Assert.Equal(byY, gradient[1], 1e-7 + (1e-6 * Math.Abs(byY)));
        }
    }

    [Fact]
    public void The_log_mean_is_smooth_at_equal_ends_and_has_no_value_where_they_cross()
    {
        Formula formula = FormulaParser.ParseExpression("lmtd(x, y)");
        double[] gradient = new double[2];
        Assert.Equal(20, formula.Differentiate([20, 20], new double[formula.ScratchLength], gradient));
        Assert.Equal([0.5, 0.5], gradient);
        Assert.All(
            [20.3, 20.404, 20.405, 60], x => Assert.Equal((x - 20) / Math.Log(x / 20), At("lmtd(x, y)", x, 20), 1e-11));
        Assert.Equal([double.NaN, double.NaN], [At("lmtd(x, y)", 5, -1), At("lmtd(x, y)", 5, 0)]);
    }

    private static void NineDigits(double expected, double actual) => Assert.Equal(expected, actual, 5e-9 * expected);

    private static double At(string text, params double[] values)
    {
        Formula formula = FormulaParser.ParseExpression(text);
        return formula.Evaluate(values, new double[formula.ScratchLength]);
    }
}
