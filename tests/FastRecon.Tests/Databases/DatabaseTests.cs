using System.Data;
using System.Text.RegularExpressions;
using FastRecon.Cli.Databases;
using FastRecon.IO;
using FastRecon.Tests.Cli;
using FastRecon.Tests.Support;
using Npgsql;
using static FastRecon.Tests.IO.Table;

namespace FastRecon.Tests.Databases;

public sealed class DatabaseTests(Postgres server) : IClassFixture<Postgres>
{
    private const string Samples = """
        select * from (values
            ('B', timestamp '2026-03-14 12:05', 4.0, 192), ('A', '2026-03-14 12:05', 9, 0),
            ('A', '2026-03-14 12:00', 0.1, 192), ('B', '2026-03-14 12:00', null, 192),
            ('A', '2026-03-14 12:10:00.25', 5, 192), ('B', '2026-03-14 12:10:00.25', 6, 192)) t (tag, time, value, quality)
        """;

    public static TheoryData<string> Drivers => ["postgresql", "odbc"];

    [Fact]
    public void Any_data_reader_is_a_table()
    {
        using DataTable data = new();
        data.Columns.AddRange(
            [new("time", typeof(DateTimeOffset)), new("a", typeof(decimal)), new("b", typeof(object)), new(
                "c", typeof(byte[]))]);
        data.Rows.Add(new DateTimeOffset(2026, 3, 14, 12, 0, 0, TimeSpan.FromHours(1)), 0.1m, "Bad", null);
        data.Rows.Add(new DateTimeOffset(2026, 3, 14, 12, 5, 0, TimeSpan.FromHours(1)), null, 2.5, null);
        using TableReader reader = TableReader.Open(data.CreateDataReader());

        Assert.Equal(
            Lines("time,a,b", "2026-03-14T12:00:00+01:00,0.1,", "2026-03-14T12:05:00+01:00,,2.5"), From(reader).Csv);
        Assert.Equal(2, From(reader).Rows.Length);
        Assert.Contains("nor text: c", reader.Warnings[0]);
    }

    [Fact]
    public void Only_real_parameters_are_marked() => Assert.Equal(
        "select '@from', \"@to\", @total -- @to\nwhere t > $1 and t <= $2::date /* @from */",
        new QueryText("select '@from', \"@to\", @total -- @to\nwhere t > @from and t <= @TO::date /* @from */").With(
            number => $"${number}"));

    [Theory]
    [InlineData(2, "convert", "postgresql://u:hunter2@127.0.0.1/db")]
    [InlineData(2, "convert", "postgresql://u:hunter2/x@127.0.0.1/db", "--query", "select 1")]
    [InlineData(2, "convert", "odbc:Pwd={hunter2", "--query", "select 1")]
    [InlineData(2, "postgresql://u:hunter2@127.0.0.1/db")]
    [InlineData(2, "convert", "mysql://u:hunter2@127.0.0.1/db", "--query", "select 1")]
    [InlineData(1, "convert", "postgresq://u:hunter2@127.0.0.1/db")]
    [InlineData(1, "analyze", "odbc:DSN=x;PWD=hunter2")]
    public void A_mistake_never_shows_the_password(int status, params string[] args)
    {
        Tool run = Tool.Run(args);

        Assert.Equal(status, run.Status);
        Assert.DoesNotContain("hunter2", run.Error);
    }

    [PostgresTheory, MemberData(nameof(Drivers))]
    public void A_long_result_is_pivoted_with_its_qualities_and_nulls(string driver) => Assert.Equal(
        Lines("time,B,A", "2026-03-14T12:00:00,,0.1", "2026-03-14T12:05:00,4,", "2026-03-14T12:10:00.25,6,5"),
        Convert(driver, Samples).Succeeded().Output);

    [PostgresTheory, MemberData(nameof(Drivers))]
    public void A_wide_result_of_every_usual_type_is_read(string driver) => Assert.Equal(
        Lines("time,a,b,c,d,e,mode", "2026-03-14T12:00:00,0.1,1204.5,7,1,,é"),
        Convert(
            driver,
            "select date '2026-03-14' as date, time '12:00' as time, 0.1::real a, 1204.50::numeric b, 7::smallint c, "
                + "true d, null::float8 e, 'é'::text as mode").Succeeded().Output);

    [PostgresTheory, MemberData(nameof(Drivers))]
    public void The_period_is_bound_as_parameters(string driver)
    {
        string query =
            $"select tag, time, count(*) over () as value from ({Samples}) s where time > @from and time <= @to";
        Tool run = Convert(driver, query, "--from", "2026-03-14T12:00", "--to", "2026-03-14T12:10");

        Assert.Equal(["2026-03-14T12:05:00"], run.Texts("time"));
        Assert.Equal([2], run.Numbers("A"));
    }

    [PostgresFact]
    public void Times_with_a_zone_are_given_and_bounded_in_UTC() => Assert.Equal(
        ["2026-03-14T11:00:00+00:00"],
        Convert(
            "postgresql",
            "select t, 1 a from (values (timestamptz '2026-03-14 12:00+01')) v (t) where t <= @to",
            "--to",
            "2026-03-14T11:00")
            .Texts("time"));

    [PostgresFact]
    public void The_library_streams_a_result_of_many_pieces()
    {
        using NpgsqlConnection connection = server.Connect();
        using NpgsqlCommand command = new(
            "select timestamp '2026-03-14' + i * interval '1s' as time, 'T' || j tag, i + j / 4.0 as value "
            + "from generate_series(0, 2) j, generate_series(0, 99999) i", connection);
        using TableReader reader = TableReader.Open(command.ExecuteReader());

        Assert.Equal(Enumerable.Range(0, 300_000).Select(cell => (cell / 3) + (cell % 3 / 4.0)), From(reader).Values);
    }

    [PostgresTheory, MemberData(nameof(Drivers))]
    public void Nothing_is_written_to_the_database(string driver)
    {
        server.Execute($"create table kept_{driver} as select 1 a");
        Convert(driver, $"with gone as (delete from kept_{driver} returning a) select a from gone");

        Assert.Equal(1L, server.Execute($"select count(*) from kept_{driver}"));
    }

    [PostgresTheory, MemberData(nameof(Drivers))]
    public void Each_failure_gets_one_line(string driver)
    {
        OneLine(
            Tool.Run("convert", server.Address(driver, "hunter2"), "--query", "select 1"),
            "cannot connect: .*password authentication failed");
        OneLine(Convert(driver, "select * from absent"), "the query failed: relation \"absent\" does not exist");
        OneLine(
            Convert(driver, "select 1 / (20000 - i) a from generate_series(1, 30000) i"),
            "the query failed: division by zero");
        OneLine(Convert(driver, "select 1 a where false"), "the query gave no rows");
    }

    [PostgresFact]
    public void A_missing_driver_is_named() =>
        OneLine(
            Tool.Run("convert", "odbc:Driver={Absent};Pwd=hunter2", "--query", "select 1"),
            "the driver 'Absent' is not installed");

    [PostgresTheory, MemberData(nameof(Drivers))]
    public void A_followed_query_loses_and_repeats_no_row_when_the_server_goes_away(string driver)
    {
        string table = $"live_{driver}";
        server.Execute($"create table {table} (time timestamp, tag text, value float8)");
        using LiveTool tool = new(
            "convert",
            server.Address(driver),
            "--query",
            $"select * from {table} where time >= @from",
            "--follow",
            "--poll",
            "50ms");
        Insert(0, 2, "'A', 'B'");
        Insert(3, 3, "'B'");
        tool.AwaitOutput("00:00:02.000123,2,2");
        server.Stop();
        tool.AwaitError("Trying again");
        server.Start();
        Insert(3, 3, "'A'");
        Insert(4, 5, "'B', 'A'");
        tool.AwaitOutput("00:00:05.000123,5,5");

        Assert.Equal(
            Lines(["time,A,B", .. Enumerable.Range(0, 6).Select(i => $"2026-03-14T00:00:0{i}.000123,{i},{i}")]),
            tool.Stop().Output);

        void Insert(int first, int last, string tags) => server.Execute(
            $"insert into {table} select timestamp '2026-03-14 00:00:00.000123' + i * interval '1s', tag, i "
            + $"from unnest(array[{tags}]) tag, generate_series({first}, {last}) i");
    }

    [PostgresTheory, MemberData(nameof(Drivers))]
    public void A_followed_query_ends_after_its_last_time(string driver)
    {
        string query = "select t, 1.5 a from generate_series(timestamp '2020-03-14', '2020-03-16', '12h') t "
            + "where t > @from and t <= @to order by t";
        using LiveTool tool =
            new("convert", server.Address(driver), "--query", query, "--follow", "--to", "2020-03-14");

        Assert.Equal(["2020-03-14T00:00:00", "2020-03-14T12:00:00"], tool.Result().Succeeded().Texts("time"));
    }

    [PostgresFact]
    public void The_password_may_come_from_a_password_file()
    {
        using IO.ScratchFolder folder = new();
        string file = folder.Write("pgpass", $"*:*:*:plant:{Postgres.Password}\n");
        string address = $"{server.Address("postgresql", password: "")}?passfile={file}";

        Assert.Equal([1.5], Tool.Run("convert", address, "--query", "select 1.5 a").Succeeded().Numbers("a"));
    }

    [PostgresFact]
    public void The_host_may_be_the_folder_of_a_socket()
    {
        string address = $"{server.Address("postgresql").Replace("127.0.0.1", "")}?host={server.Folder}";

        Assert.Equal([1.5], Tool.Run("convert", address, "--query", "select 1.5 a").Succeeded().Numbers("a"));
    }

    [PostgresFact]
    public void The_queries_of_the_manual_run()
    {
        server.Execute($"create table history as {Samples}");
        string manual = File.ReadAllText(Repository.PathTo("docs/databases.md")).Replace("\\\n", "");
        MatchCollection commands =
            Regex.Matches(manual, "^fastrecon (convert (?:postgresql|odbc):.*)$", RegexOptions.Multiline);

        Assert.Equal(3, commands.Count);
        foreach (Match command in commands)
        {
            using LiveTool tool = new([.. Regex.Matches(command.Groups[1].Value, "\"([^\"]*)\"|(\\S+)")
                .Select(word => word.Groups[1].Value + word.Groups[2].Value)
                .Select(word => Database.IsAddress(word) ? server.Address(word.Split(':')[0]) : word)]);
            tool.AwaitOutput("2026-03-14T12:10:00.25,");
            tool.Stop();
        }
    }

    private static void OneLine(Tool run, string pattern)
    {
        Assert.Equal(1, run.Status);
        Assert.Matches($@"\Afastrecon: .*{pattern}.*\n\z", run.Error);
        Assert.DoesNotMatch("hunter2|s3cr", run.Error);
    }

    private Tool Convert(string driver, string query, params string[] more) =>
        Tool.Run(["convert", server.Address(driver), "--query", query, .. more]);
}
