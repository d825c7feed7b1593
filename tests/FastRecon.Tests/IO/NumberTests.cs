using System.Globalization;
using System.Text;
using FastRecon.IO.Values;

namespace FastRecon.Tests.IO;

public class NumberTests
{
    [Theory]
    [InlineData("1,204.5", '.', 1204.5)]
    [InlineData("1.204,5", ',', 1204.5)]
    [InlineData("1 204 300,5", ',', 1_204_300.5)]
    [InlineData("1\u00A0204,5", ',', 1204.5)]
    [InlineData("1'204.5", '.', 1204.5)]
    [InlineData("12,34,567.5", '.', 1_234_567.5)]
    [InlineData("-4,3E-04", ',', -0.00043)]
    [InlineData("−3.5", '.', -3.5)]
    [InlineData("１２．５", '.', 12.5)]
    [InlineData("3.5-", '.', -3.5)]
    [InlineData("(3.5)", '.', -3.5)]
    [InlineData("+.5", '.', 0.5)]
    [InlineData("5.", '.', 5)]
    [InlineData("-Inf", '.', double.NegativeInfinity)]
    [InlineData("0.1000000000000000055511151231257827", '.', 0.1)]
    [InlineData("9007199254740993", '.', 9007199254740992)]
    [InlineData("4.9e-324", '.', double.Epsilon)]
    public void Spellings_are_read(string text, char mark, double expected)
    {
        Assert.True(NumberText.TryParse(text, mark, out double value));
        Assert.Equal(expected, value);
    }

    [Theory]
    [InlineData("81,25")]
    [InlineData("0,512")]
    [InlineData("1234,567")]
    [InlineData("1.2.3")]
    [InlineData("1,204 300")]
    [InlineData("12 kg")]
    [InlineData("1e")]
    [InlineData("1.25/4")]
    [InlineData("1.23:5")]
    [InlineData("--5")]
    [InlineData("-")]
    [InlineData(".")]
    [InlineData("NaN")]
    public void Other_text_is_not_a_number_with_a_point(string text) =>
        Assert.False(NumberText.TryParse(text, '.', out _));

    [Fact]
    public void Parsing_gives_the_runtimes_bits()
    {
        Random random = new(1);
        for (int i = 0; i < 300_000; i++)
        {
            string digits = $"{random.NextInt64()}{random.NextInt64()}"[..random.Next(1, 23)];
            string text = (digits.Length > 1 ? digits.Insert(random.Next(1, digits.Length), ".") : digits)
                + (i % 2 == 0 ? $"e{random.Next(-99, 99)}" : "");
            Assert.True(NumberText.TryParse(text, '.', out double value)
                && value == double.Parse(text, CultureInfo.InvariantCulture), text);
        }
    }

    [Fact]
    public void Printing_gives_the_runtimes_digits_and_reads_back_exactly()
    {
        Random random = new(2);
        IEnumerable<double> edges = Enumerable.Range(-20, 75).Select(power => Math.Pow(2, power))
            .Concat(Enumerable.Range(-7, 25).Select(power => Math.Pow(10, power)))
            .SelectMany(value => new[] { Math.BitDecrement(value), value, Math.BitIncrement(value) });
        IEnumerable<double> usual = Enumerable.Range(0, 300_000).Select(i => i % 2 == 0
            ? (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-6, 17))
            : random.NextInt64((long)Math.Pow(10, random.Next(1, 17))) / Math.Pow(10, random.Next(12)));
        byte[] buffer = new byte[ShortestNumber.Room];
        foreach (double value in edges.Concat(usual).Concat([0, -0.0, 1e30, double.MaxValue, double.Epsilon]))
        {
            string text = Encoding.ASCII.GetString(buffer, 0, ShortestNumber.Write(value, buffer));
            string runtime = value.ToString("R", CultureInfo.InvariantCulture);
            Assert.True(NumberText.TryParse(text, '.', out double back)
                && BitConverter.DoubleToInt64Bits(back) == BitConverter.DoubleToInt64Bits(value), text);
            Assert.True(text == runtime || runtime.Contains('E'), $"{text} is not {runtime}");
        }
    }
}
