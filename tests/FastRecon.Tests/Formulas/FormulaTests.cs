using FastRecon.Formulas;

namespace FastRecon.Tests.Formulas;

public class FormulaTests
{
    [Theory]
    [InlineData("1 + 2 * x", 7)]
    [InlineData("-x ^ 2", -9)]
    [InlineData("2 ^ x ^ 2 / 64", 8)]
    [InlineData("x - 1 - 1", 1)]
    [InlineData("12 / x / 2", 2)]
    [InlineData("2 ^ -1 * 1.5e1 + 0 * x", 7.5)]
    [InlineData("sqrt(abs(-x * x)) + log(exp(x)) + tanh(0)", 6)]
    public void Precedence_is_that_of_mathematics(string text, double value)
    {
        Formula formula = FormulaParser.ParseExpression(text);
        Assert.Equal(value, formula.Evaluate([3], new double[formula.ScratchLength]), 1e-12);
    }

    [Fact]
    public void Names_may_be_quoted_dotted_and_lagged() =>
        Assert.Equal([new("FI-105.PV", 1), new("feed.cu", 0), new("feed.cu", 2)],
            FormulaParser.ParseEquation("'FI-105.PV'[-1] = feed.cu + feed.cu[-2] * feed.cu").Inputs);

    [Theory]
    [InlineData("x * y / (1 + x)")]
    [InlineData("x ^ y - exp(-x) * log(y)")]
    [InlineData("tanh(x - y) + sqrt(y) * abs(1 - x) + (x - 5) ^ 2")]
    public void Derivatives_agree_with_differences(string text)
    {
        const double X = 1.3, Y = 0.7, Step = 1e-6;
        Formula formula = FormulaParser.ParseExpression(text);
        double[] scratch = new double[formula.ScratchLength], gradient = new double[2];
        formula.Differentiate([X, Y], scratch, gradient);
        Assert.Equal(
            (formula.Evaluate([X + Step, Y], scratch) - formula.Evaluate([X - Step, Y], scratch)) / (2 * Step),
            gradient[0],
            1e-7);
        Assert.Equal(
            (formula.Evaluate([X, Y + Step], scratch) - formula.Evaluate([X, Y - Step], scratch)) / (2 * Step),
            gradient[1],
            1e-7);
    }

    [Theory]
    [InlineData("")]
    [InlineData("x +")]
    [InlineData("(x")]
    [InlineData("x y")]
    [InlineData("x[1]")]
    [InlineData("sin(x)")]
    [InlineData("'x")]
    public void Mistakes_are_input_errors(string text) =>
        Assert.Throws<InputException>(() => FormulaParser.ParseExpression(text));

    [Fact]
    public void Nesting_is_bounded_and_length_is_not()
    {
        Assert.Contains(
            "100",
            Assert.Throws<InputException>(() => FormulaParser.ParseExpression(new string('(', 100_000))).Message);
        Formula sum = FormulaParser.ParseExpression(string.Join('+', Enumerable.Repeat("x", 100_000)));
        Assert.Equal(100_000, sum.Evaluate([1], new double[sum.ScratchLength]));
    }
}
