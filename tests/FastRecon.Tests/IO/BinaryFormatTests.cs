using FastRecon.IO;
using static FastRecon.Tests.IO.Table;

namespace FastRecon.Tests.IO;

public class BinaryFormatTests
{
    [Fact]
    public void An_xls_workbook_is_read() => Assert.Equal(
        "time,flow\n2026-03-14T12:45:00,1.204\n2026-03-14T18:00:00,\n", Of(Workbooks.Xls([["Time", "flow"], [46095.53125, 1.204], [46095.75, "Bad"]])).Csv);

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
        byte[] workbook = Workbooks.Xlsx(("Cover", [["Monthly report"]]), ("March", [["a"], [1.0]]), ("April", [["a"], [2.0]]));

        Assert.Contains("only 'March' was read", Of(workbook).Warnings);
        Assert.Equal([2], Of(workbook, new() { Sheet = "april" }).Values);
        Assert.Equal([2], Of(workbook, new() { Sheet = "3" }).Values);
        Assert.Contains("Its sheets are 'Cover', 'March', 'April'", Refusal(workbook, new() { Sheet = "May" }));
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
