namespace FastRecon.Tests.IO;

public sealed class SeveralFilesTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    [Fact]
    public void Files_are_matched_by_tag_and_ordered_by_time() => Assert.Equal(
        "time,B,a,C\n2026-03-14T00:00:00,2,1,\n2026-03-15T00:00:00,4,3,5\n",
        Read("time;B;a;C\n15.03.2026;4;3;5\n", "time,A, b\n2026-03-14,1,2\n").Csv);

    [Fact]
    public void Files_of_different_tags_share_their_rows() => Assert.Equal(
        ["2026-03-14T00:00:00,1,3", "2026-03-15T00:00:00,2,4"],
        Read("time,A\n2026-03-14,1\n2026-03-15,2\n", "tag,time,value\nB,2026-03-14,3\nB,2026-03-15,4\n").Rows);

    [Fact]
    public void Files_that_repeat_the_same_hour_stay_in_step()
    {
        string[] clocks = ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"];
        string File(string tag, int first) =>
            $"time,{tag}\n" + string.Concat(clocks.Select((clock, i) => $"2026-10-25 {clock},{first + i}\n"));
        Assert.Equal([0, 10, 1, 11, 2, 12, 3, 13, 4, 14, 5, 15], Read(File("a", 0), File("b", 10)).Values);
    }

    [Fact]
    public void An_overlap_is_kept_once_unless_its_readings_differ()
    {
        Table table = Read(
            "time,A\n2026-03-14,1\n2026-03-15,2\n2026-03-16,3\n", "time,A\n2026-03-15,2\n2026-03-16,9\n2026-03-17,4\n");

        Assert.Equal([1, 2, 3, 9, 4], table.Values);
        Assert.Contains("1 row came in more than one file", table.Notes);
        Assert.Contains("repeated in 1 row", table.Warnings);
    }

    [Fact]
    public void One_file_settles_the_dates_and_the_mark_of_another() =>
        Assert.Equal(
            "2026-03-04T00:00:00,1.204", Read("time;A\n03/04/2026;1,204\n", "time;A\n03/14/2026;1,5\n").Rows[0]);

    [Fact]
    public void Files_without_times_follow_each_other() =>
        Assert.Equal(["1,1,2", "2,3,4"], Read("a,b\n1,2\n", "b,a\n4,3\n").Rows);

    [Fact]
    public void A_file_with_times_does_not_join_one_without() =>
        Assert.Contains(
            "1.csv cannot join", Assert.Throws<InputException>(() => Read("time,a\n2026-03-14,1\n", "a\n1\n")).Message);

    public void Dispose() => _folder.Dispose();

    private Table Read(params string[] texts) =>
        Table.OfFiles([.. texts.Select((text, i) => _folder.Write($"{i}.csv", text))]);
}
