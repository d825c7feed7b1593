using System.Data.Common;
using System.Data.Odbc;
using System.Text.RegularExpressions;
using FastRecon.IO.Cells;
using FastRecon.IO.Values;

namespace FastRecon.Cli.Databases;

/// <summary>Any database with an ODBC driver, by the name of a data source or by a connection string.</summary>
internal sealed partial class OdbcDatabase : Database
{
    private readonly OdbcConnectionStringBuilder _settings;
    private readonly string _text;

    public OdbcDatabase(string text)
    {
        _text = text.Contains('=') ? text : $"DSN={text}";
        try
        {
            _settings = new(_text);
        }
        catch (ArgumentException)
        {
            throw new UsageException(
                "odbc: must be followed by a data source's name, or by settings such as Driver=...;Server=....");
        }

        // Drivers that know this word honour it, and the standard has the others pass over it.
        _text = _settings.ContainsKey("ReadOnly") ? _text : $"{_text.TrimEnd(';')};ReadOnly=1";
        string?[] place = [Setting("DSN") ?? Setting("Server") ?? Setting("Driver"), Setting("Database")];
        Name = $"odbc:{string.Join('/', place.OfType<string>())}";
    }

    public override string Name { get; }

    protected override string? Password => Setting("PWD") ?? Setting("Password");

    protected override DbConnection Connect(CancellationToken cancellation)
    {
        OdbcConnection connection = new(_text);
        connection.Open();
        return connection;
    }

    protected override DbTransaction? BeginReading(DbConnection connection)
    {
        try
        {
            return connection.BeginTransaction();
        }
        catch (OdbcException)
        {
            // Many historians have no transactions.
            return null;
        }
    }

    protected override string Mark(int number) => "?";

    /// <summary>
    /// ODBC's times have no zone. Drivers refuse more digits than their database keeps, so none are claimed in vain.
    /// </summary>
    protected override DbParameter Parameter(Stamp time) => new OdbcParameter
    {
        OdbcType = OdbcType.DateTime,
        Value = new DateTime(time.LocalTicks),
        Scale = (byte)(time.Ticks % TimeSpan.TicksPerMillisecond == 0 ? 3 : 7),
    };

    protected override string Explain(Exception error) => error switch
    {
        DllNotFoundException or TypeInitializationException => "there is no ODBC driver manager. Install unixODBC.",
        OdbcException { Errors: [{ SQLState: "IM002" }, ..] } => "there is no such data source or driver.",
        OdbcException { Errors: [OdbcError first, ..] } when first.Message.Contains(
            "Can't open lib", StringComparison.Ordinal) =>
            $"the driver {Wording.Quote(Setting("Driver") ?? "of this data source")} is not installed.",
        _ => Provenance().Replace(QuerySource.FirstLine(error), ""),
    };

    // As in "ERROR [42P01] [Vendor][Driver]ERROR: ".
    [GeneratedRegex(@"^(ERROR:? ?|\[[^]]*\] ?)+")]
    private static partial Regex Provenance();

    private string? Setting(string name) =>
        _settings.TryGetValue(name, out object? value) && value?.ToString() is { Length: > 0 } text
            ? text.Trim('{', '}')
            : null;
}
