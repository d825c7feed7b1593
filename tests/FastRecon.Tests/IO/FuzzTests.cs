using System.Text;
using FastRecon.Formulas;
using FastRecon.IO;
using FastRecon.IO.Values;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.IO;

/// <summary>
/// Only a result or an <see cref="InputException"/> may come out of a parser. The environment variable FASTRECON_FUZZ
/// sets the number of inputs for a long run.
/// </summary>
public class FuzzTests
{
    private static readonly string[] Numbers =
        ["0", "9", "-", ".", ",", "e", "00", "99999999999999999999", "1e999", "-0"];

    private static readonly string[] Times =
    [
        "2026-03-14T12:45:00.25+01:00", "14.03.2026 12.45.00", "3/14/26 12:45 PM", "14-Mar-26 2:10:00 PM AEDT",
        "14/03/2026 02:10:00 p. m.", "2026年3月14日 14时10分05秒", "2026/3/14 下午 02:10:00", "06/01/14 00", "20260314T124500",
        "Sat Mar 14 14:10:00 CET 2026", "2026-03-08 02:10:00 America/Chicago", "14.03.2026 14:10 - 14.03.2026 14:20",
        "Sat Mar 14 2026 14:10:00 GMT+0100 (CET)", "2026-03-14T14:10+01:00[Europe/Paris]", "March 14, 2026 24:00",
        "46095.53125", "1773478800.5", "1773478800000000000", "20260314124500", "2999-12-31 23:59:60-14:00",
        "12:45:00,5",
    ];

    private static readonly string[] Formulas =
    [
        "tanh(('FI-105.PV'[-1] - 550) / 150)", "recovery * feed * feed.cu = conc * conc.cu", "-a^-2^b + 1.5e-3",
        "sqrt(abs(x[-2])) / log(exp(y))", "min(a, b) = lmtd(a - 1, max(b, 2))", "h_pt(p, t) - h_px(p, 0.5)",
    ];

    private static readonly string[] Plants =
    [
        """
        streams:
          feed: {to: cell, sigma: 2%, tag: FI-101.PV, assays: {cu: {sigma: 0.05, tag: AI-101.PV}}}
          conc: {from: cell, sigma: 0.4, min: 0, assays: {cu: {sigma: 0.3}}}
          tail: {from: cell, assays: {cu: {sigma: 0.01}}}
        variables:
          recovery: {start: 0.9}
        equations:
          - recovery * feed * feed.cu = conc * conc.cu
        correlations:
          - [feed, conc, 0.2]
        """,
        "streams:\n  a: &meter\n    to: drum\n    sigma: 1\n  b:\n    from: drum\n    sigma: '1%'\n",
        """
        constants: {cp: 4.18}
        streams:
          crude: {to: drum, sigma: 1% + 0.1, tag: [FI-1A, FI-1B]}
          draw: {from: drum, sigma: 2}
        nodes:
          drum: {stock: {tag: LI-1, sigma: 5}, per: h}
        outputs:
          duty: draw * cp
        """,
    ];

    private static readonly string[] Tables =
    [
        "Year,Month,Day,Hour,Minute,a\n2026,3,14,9,0,1.5\n2026,3,14,10,0,2\n",
        "Date;Time;AMPM;a;a Quality\n3/14/26;9:00;AM;1,5 kW;192\n3/14/26;1:00;PM;2 MW;0\n",
        "time,site,device,temp,level,status\n1773478800,n,1,1.5,2,ok\n1773478800,n,2,3,4,bad\n1773478860,n,1,5,ON,ok\n",
        "Logger\t7\nUnits\tm\tm\n***End***\nTime (s)\t\tlong name\tComment\n1\t\t2\n4\t\t5\nTotal\t\t7\n",
        "tag,2026-03-14 09:00,2026-03-14 10:00\na,1,2\nb,3,4\n",
        "time       a   b\n---------- --- --\n1773478800 1.5 2\n1773478860     4\n",
        ",a,b\n0,1.5,2\n1,3,4\n2,5,6\n",
    ];

    [Fact]
    public Task Files_are_read_or_refused()
    {
        string[] pieces =
            [.. Numbers, .. "\",;\t \r\n:/#|".Select(mark => $"{mark}"), "time", "value", "tag", "quality"];
        string parquet = Repository.PathTo("tests/FastRecon.Tests/Fixtures/parquet");
        byte[][] originals =
        [
            .. Directory.GetFiles(Repository.Case("exports")).Concat(Directory.GetFiles(parquet, "*.parquet"))
                .Order(StringComparer.Ordinal).Select(File.ReadAllBytes),
            Workbooks.Xls([["Time", "flow"], [46095.5, 1.5]]),
            .. Enumerable.Repeat(Tables, 8).SelectMany(tables => tables).Select(Encoding.UTF8.GetBytes),
            .. Enumerable.Range(0, 100).Select(seed => new RandomExport(seed, mostRows: 6).Bytes),
        ];
        return Run(1500, Make, IsRead);

        byte[] Make(Random random) => Mutations.Of(originals[random.Next(originals.Length)], pieces, random);

        static bool IsRead(byte[] bytes, int seed)
        {
            TableOptions options = new()
            {
                Transpose = seed % 16 == 0,
                PadRows = seed % 5 == 0,
                Interval = seed % 7 == 0 ? TimeSpan.FromMinutes(5) : null,
                MaxGap = seed % 3 == (int)Resampling.Interpolate ? TimeSpan.FromDays(1) : null,
                Resampling = (Resampling)(seed % 3),
            };
            RunOptions run = new() { Threads = 1 };
            using TableReader reader = TableReader.Open(new MemoryStream(bytes), "data", options, run);
            using TableWriter writer = TableWriter.Create(Stream.Null, reader.Schema, run);
            int rows = 0;

            // Two rows that a spoilt year puts centuries apart make a grid that is right, and endless.
            foreach (TableBlock block in reader.ReadBlocks().Take(2))
            {
                writer.Write(block, block.Values, block.Texts);
                rows += block.Count;
            }

            writer.Complete();
            Assert.NotEqual(0, rows);
            return true;
        }
    }

    [Fact]
    public Task Times_are_read_or_refused()
    {
        string[] pieces =
            [.. Numbers, ":", "/", " ", "T", "Z", "+", "[", "(", "PM", "UTC", "Feb", "年", "1600", "9999", "31"];
        return Run(20_000, random => Mutations.Of(Times, pieces, random), (text, seed) =>
        {
            Stamp stamp = default;
            _ = ClockText.TryParse(text, followsDate: seed % 2 == 0, out _);
            _ = NumericTime.TryParseDayFraction(text, out _);
            bool isRead = NumericTime.FormOf(text) is TimeForm form ? NumericTime.TryParse(text, form, out stamp)
                : DateText.TryParse(text, out DateText date) && date.TryResolve((DateOrder)(seed % 3), out stamp);
            if (IsoTime.TryParse(text, out Stamp quick))
            {
                Assert.Equal(stamp, quick);
            }

            return isRead && stamp.ToString().Length > 0;
        });
    }

    [Fact]
    public Task Formulas_are_read_or_refused()
    {
        string[] pieces = [.. Numbers, .. "()[]'^*/+= ".Select(mark => $"{mark}"), "exp(", "[-1]", "[-2147483648]"];
        return Run(5000, random => Mutations.Of(Formulas, pieces, random), (text, _) =>
        {
            Formula formula = text.Contains('=')
                ? FormulaParser.ParseEquation(text)
                : FormulaParser.ParseExpression(text);
            double[] values = [.. formula.Inputs.Select((_, j) => 1.5 + j)];
            formula.Differentiate(values, new double[formula.ScratchLength], new double[values.Length]);
            return true;
        });
    }

    [Fact]
    public Task Plant_files_are_read_or_refused()
    {
        string[] pieces =
            [.. Numbers, .. "{}[]:&*!|>'\"%@#\t\n ?".Select(mark => $"{mark}"), "*meter", "<<: ", "---\n", "~"];
        return Run(2000, random => Mutations.Of(Plants, pieces, random),
            (text, _) => PlantFile.Parse(text) is not null);
    }

    /// <param name="usualCount">The number of inputs in a quick run.</param>
    /// <param name="make">Makes an input.</param>
    /// <param name="isRead">Parses it, given also its seed. False, like an <see cref="InputException"/>, is a
    /// refusal.</param>
    private static async Task Run<T>(int usualCount, Func<Random, T> make, Func<T, int, bool> isRead)
    {
        int count = int.TryParse(Environment.GetEnvironmentVariable("FASTRECON_FUZZ"), out int given)
            ? given
            : usualCount;
        Dictionary<string, string> faults = [];
        int read = 0;

        // Only a parser that hangs takes this long.
        await Task.Run(() => Enumerable.Range(0, count).ToList().ForEach(Try))
            .WaitAsync(TimeSpan.FromMinutes(5.0 * count / usualCount));
        Assert.True(faults.Count == 0, string.Join("\n\n", faults.Values));
        Assert.InRange(read, count / 50, count - (count / 50));

        void Try(int seed)
        {
            T input = make(new(seed));
            try
            {
                read += isRead(input, seed) ? 1 : 0;
            }
            catch (InputException)
            {
                // A refusal.
            }
            catch (Exception error)
            {
                string shown = input is byte[] bytes ? Convert.ToBase64String(bytes) : $"{input}";
                faults.TryAdd($"{error.StackTrace}", $"Seed {seed}: {shown}\n{error}");
            }
        }
    }
}
