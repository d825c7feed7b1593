using FastRecon.IO;
using static FastRecon.Tests.IO.Table;

namespace FastRecon.Tests.IO;

public class BinaryFormatTests
{
    [Fact]
    public void An_xls_workbook_is_read() => Assert.Equal(
        "time,flow\n2026-03-14T12:45:00,1.204\n2026-03-14T18:00:00,\n",
        Of(Workbooks.Xls([["Time", "flow"], [46095.53125, 1.204], [46095.75, "Bad"]])).Csv);

    [Fact]
    public void Stored_numbers_are_exact_beside_numbers_typed_as_text_and_errors_are_counted()
    {
        Table table = Of(Workbooks.Xlsx(("Data", [["a", "b"], [1.204, "2,5"], [0.1 + 0.2, "#N/A"]])));

        Assert.Equal([1.204, 2.5, 0.1 + 0.2, double.NaN], table.Values);
        Assert.Equal([new BadReadings("b", 1, "#N/A")], table.Bad);
    }

    [Fact]
    public void A_cover_sheet_is_passed_over_and_another_sheet_can_be_chosen()
    {
        byte[] workbook =
            Workbooks.Xlsx(("Cover", [["Monthly report"]]), ("March", [["a"], [1.0]]), ("April", [["a"], [2.0]]));

        Assert.Contains("only 'March' was read", Of(workbook).Warnings);
        Assert.Equal([2], Of(workbook, new() { Sheet = "april" }).Values);
        Assert.Equal([2], Of(workbook, new() { Sheet = "3" }).Values);
        Assert.Contains("Its sheets are 'Cover', 'March', 'April'", Refusal(workbook, new() { Sheet = "May" }));
    }

    [Theory]
    [InlineData("<c><f>A2*2</f><v/></c>", "", true)]
    [InlineData("<c><f>A2*2</f></c>", "", true)]
    [InlineData("<c><f>A2*2</f><v>0</v></c>", "<calcPr fullCalcOnLoad='1'/>", true)]
    [InlineData("<c><f>A2*2</f><v>0</v></c>", "", false)]
    [InlineData("<c t='str'><f>T(A2)</f><v></v></c>", "", false)]
    public void Formulas_that_were_never_calculated_get_a_warning(string cell, string settings, bool warns) =>
        Assert.Equal(
            warns,
            Of(Workbooks.Xlsx(settings, ("Data", [["a", "b"], [1.5, cell]]))).Warnings.Contains("never calculated"));

    [Theory]
    [InlineData("<workbookPr date1904='1'/>", "<c><v>44633</v></c>", "<c s='1'><v>0.5</v></c>")]
    [InlineData("<workbookPr date1904='1'/>", "<c s='1'><v>44633</v></c>", "<c s='1'><v>0.5</v></c>")]
    [InlineData("", "<c s='1' t='d'><v>2026-03-14</v></c>", "<c s='1' t='d'><v>12:00:00</v></c>")]
    [InlineData("", "<c s='1' t='d'><v>2026-03-14T00:00:00</v></c>", "<c s='1'><v>0.5</v></c>")]
    public void Every_calendar_of_a_workbook_gives_the_same_time(string settings, string date, string clock) =>
        Assert.Equal(
            "time,a\n2026-03-14T12:00:00,1.5\n",
            Of(Workbooks.Xlsx(settings, ("Data", [["Date", "Time", "a"], [date, clock, 1.5]]))).Csv);

    [Fact]
    public void Dates_that_Excel_swapped_are_swapped_back_and_a_list_of_months_is_not()
    {
        Table mixed = Dates(new DateTime(2026, 11, 3), new DateTime(2026, 12, 3), "13/03/2026");
        Table early = Dates(new DateTime(2026, 1, 3, 23, 0, 0), new DateTime(2026, 2, 3, 0, 0, 0));
        Table months = Dates(new DateTime(2026, 1, 1), new DateTime(2026, 2, 1), new DateTime(2026, 3, 1));

        Assert.Equal(["2026-03-11", "2026-03-12", "2026-03-13"], mixed.Rows.Select(row => row[..10]));
        Assert.Equal(["2026-03-01", "2026-03-02"], early.Rows.Select(row => row[..10]));
        Assert.Equal(["2026-01-01", "2026-02-01", "2026-03-01"], months.Rows.Select(row => row[..10]));
        Assert.Contains("swapped back", mixed.Warnings);
        Assert.Empty(months.Warnings);

        static Table Dates(params object[] dates) =>
            Of(Workbooks.Xlsx(("Data", [["time", "a"], .. dates.Select(date => new[] { date, 1.5 })])));
    }

    [Fact]
    public void A_workbook_that_would_unpack_beyond_the_limit_is_refused_unopened()
    {
        byte[] workbook = Workbooks.Xlsx(("Data", [["a"], [1.0]]));
        int unpackedSize = workbook.AsSpan().LastIndexOf("PK\u0001\u0002"u8) + 24;
        BitConverter.GetBytes(4_000_000_000).CopyTo(workbook, unpackedSize);

        Assert.Contains("more than the limit of 2 GB", Refusal(workbook));
    }
}
