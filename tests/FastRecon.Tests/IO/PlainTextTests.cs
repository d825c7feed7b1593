using System.Buffers;
using System.Globalization;
using System.Text;
using FastRecon.IO.Cells;
using FastRecon.IO.Values;

namespace FastRecon.Tests.IO;

/// <summary>Each quick way through plain text gives what the general way gives.</summary>
public class PlainTextTests
{
    [Fact]
    public void Plain_rows_are_split_as_quoted_ones_are()
    {
        Random random = new(1);
        string[] pieces = [",", ",", ",", "1.5", "ab", " ", "\t", new('x', 70), "\n", "\r\n", "\r"];
        for (int trial = 0; trial < 2000; trial++)
        {
            // Every other text is a single long row.
            string text = string.Concat(random.GetItems(trial % 2 == 0 ? pieces : pieces[..^3], random.Next(1, 400)));
            using PlainRows plain = new(Pooled(text), text.Length, 7, ',');
            using TextRows general = new(Pooled(text), text.Length, 7, new(','));

            Assert.Equal(Rows(general), Rows(plain));
        }
    }

    [Theory]
    [InlineData('.')]
    [InlineData(',')]
    public void Short_numbers_are_read_to_the_same_bits_and_nothing_else_is_read(char mark)
    {
        Random random = new(2);
        for (int trial = 0; trial < 200_000; trial++)
        {
            char[] letters = random.GetItems<char>("0123456789", random.Next(19));
            for (int odd = random.Next(3); odd > 0 && letters.Length > 0; odd--)
            {
                letters[random.Next(letters.Length)] = random.Next(3) > 0 ? mark : ".,-+e /:"[random.Next(8)];
            }

            string text = (trial % 2 == 0 ? "-" : "") + new string(letters);
            byte[] piece = Encoding.ASCII.GetBytes($"-1.2345678,90123;{text}");
            bool isRead = ShortNumber.TryParse(piece, piece.Length - text.Length, piece.Length, mark, out double quick);
            bool isNumber = NumberText.TryParse(text, mark, out double general);
            bool isShort = letters.Length <= 16 && !text.Contains('e') && PlainNumber.TryParse(text, mark, out _);

            Assert.True(!isRead || (isNumber && HaveSameBits(quick, general)), text);
            Assert.True(isRead || !isShort, text);

            // The same cell in each lane of a row, and in its tail.
            string line = $"{"1;1;1;1;"[..(2 * (trial % 5))]}{text};2;3;4;5\n{new string('0', 20)}";
            using PlainRows row = new(Pooled(line), line.Length, 1, ';');
            double[] values = new double[5];
            row.MoveNext();
            bool hasAll = row.TryPlainNumbers([0, 1, 2, 3, 4], mark, values);

            Assert.True(!hasAll || (isNumber && HaveSameBits(values[trial % 5], general)), text);
            Assert.True(hasAll || (!isShort && double.IsNaN(values[trial % 5])), text);
        }
    }

    [Fact]
    public void Short_decimals_are_printed_with_the_same_digits()
    {
        Random random = new(3);
        double[] values =
        [
            0, -0.0, double.NaN, double.PositiveInfinity, 1e-5, 9.9e-6, 1e-7, 99_999_999.9999999, 1e8, 9999, 10_000,
            1e300, 0.1 + 0.2,
            .. Enumerable.Range(0, 200_002).Select(i => (i % 3 == 0 ? -1 : 1)
                * random.NextInt64((long)Math.Pow(10, random.Next(1, 17))) / Math.Pow(10, random.Next(10))),
        ];
        ulong[] wholes = new ulong[values.Length], fractions = new ulong[values.Length];
        byte[] quick = new byte[ShortestNumber.Room], general = new byte[ShortestNumber.Room];
        ShortDecimals.Split(values, wholes, fractions);

        Assert.InRange(fractions.Count(fraction => fraction != ulong.MaxValue), values.Length / 2, values.Length);
        for (int i = 0; i < values.Length; i++)
        {
            Assert.Equal(
                Encoding.ASCII.GetString(general, 0, ShortestNumber.Write(values[i], general)),
                Encoding.ASCII.GetString(quick, 0, ShortDecimals.Write(values[i], wholes[i], fractions[i], quick)));
        }
    }

    [Fact]
    public void A_time_is_read_the_same_whatever_came_before_it()
    {
        Random random = new(4);
        string[] forms = ["2026-03-14T23:59:50", "2026-03-14 09:05:00.25Z", "2026-02-28 12:00:00+00"];
        for (int trial = 0; trial < 50_000; trial++)
        {
            string before = forms[trial % forms.Length];
            char[] text = before.ToCharArray();
            text[random.Next(text.Length)] = "0123456789:;/ T"[random.Next(15)];
            byte[] piece = Encoding.ASCII.GetBytes(before + new string(text));
            RecentTime recent = default;

            Assert.True(recent.TryRead(piece, 0, before.Length, out _));
            Assert.Equal(
                IsoTime.TryParse(text, out Stamp general) ? general : default,
                recent.TryRead(piece, before.Length, text.Length, out Stamp quick) ? quick : default);
        }
    }

    [Fact]
    public void Plain_samples_give_the_table_of_quoted_ones()
    {
        Random random = new(5);
        string[][] rows =
        [
            ["tag", "time", "value", "quality"],
            .. Enumerable.Range(0, 60_000).Select(i => (string[])
            [
                Rarely($"T{i % 5}", $" t{i % 5}", "#7", "$RT_OFF"),
                new DateTime(2026, 3, 14).AddSeconds(i / 5 * 7).ToString(
                    Rarely("s", "d MMM yyyy HH:mm:ss"), CultureInfo.InvariantCulture),
                Rarely($"{i}.5", "Bad", "", "1e-3", " 2 "),
                Rarely("Good", "Bad", "", "Good (local)"),
            ]),
        ];
        Table plain = Table.Of(Table.Lines(rows.Select(cells => string.Join(',', cells))));
        Table quoted = Table.Of(Table.Lines(rows.Select(cells => $"\"{string.Join("\",\"", cells)}\"")));

        Assert.Equal(quoted.Csv, plain.Csv);
        Assert.Equal(quoted.Bad.Select(bad => bad.Count), plain.Bad.Select(bad => bad.Count));
        Assert.Equal(12_000, plain.Rows.DistinctBy(row => row.Split(',')[0]).Count());

        string Rarely(string usual, params string[] others) =>
            random.Next(50) > 0 ? usual : others[random.Next(others.Length)];
    }

    private static bool HaveSameBits(double one, double other) =>
        BitConverter.DoubleToInt64Bits(one) == BitConverter.DoubleToInt64Bits(other);

    private static byte[] Pooled(string text)
    {
        byte[] bytes = ArrayPool<byte>.Shared.Rent(text.Length);
        Encoding.ASCII.GetBytes(text, bytes);
        return bytes;
    }

    private static List<string> Rows(CellRows rows)
    {
        List<string> all = [];
        while (rows.MoveNext())
        {
            all.Add($"{rows.Line}: {string.Join('|', rows.ToStrings())}");
        }

        return all;
    }
}
