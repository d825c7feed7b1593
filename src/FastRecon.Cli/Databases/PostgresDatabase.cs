using System.Data.Common;
using System.Text.RegularExpressions;
using FastRecon.IO.Cells;
using FastRecon.IO.Values;
using Npgsql;
using NpgsqlTypes;

namespace FastRecon.Cli.Databases;

/// <summary>PostgreSQL or TimescaleDB, by an address as psql takes it.</summary>
internal sealed partial class PostgresDatabase : Database
{
    // The names of psql's settings, where the driver has others.
    private static readonly Dictionary<string, string> Keywords = new()
    {
        ["dbname"] = "Database",
        ["user"] = "Username",
        ["connect_timeout"] = "Timeout",
        ["sslrootcert"] = "Root Certificate",
        ["sslcert"] = "SSL Certificate",
        ["sslkey"] = "SSL Key",
        ["gssencmode"] = "GSS Encryption Mode",
    };

    // A connection that dies in silence is noticed after this many seconds, and tried again.
    private const int KeepAliveSeconds = 30;

    private readonly NpgsqlConnectionStringBuilder _settings = new()
    {
        ApplicationName = "fastrecon",
        Pooling = false,
        GssEncryptionMode = GssEncryptionMode.Disable,
        ReadBufferSize = 1 << 16,
    };

    public PostgresDatabase(string address)
    {
        Match parts = Address().Match(address);
        if (!parts.Success)
        {
            throw new UsageException("the address must be like postgresql://user@host:5432/database. "
                + "In a password, write @ as %40, / as %2F and ? as %3F.");
        }

        Set("host", Part("host") ?? Environment.GetEnvironmentVariable("PGHOST") ?? "localhost");
        Set("port", Part("port") ?? Environment.GetEnvironmentVariable("PGPORT"));
        Set("dbname", Part("database") ?? Environment.GetEnvironmentVariable("PGDATABASE"));
        Set("sslmode", Environment.GetEnvironmentVariable("PGSSLMODE"));
        Set("user", Part("user"));
        Set("password", Part("password"));
        foreach (string[] pair in parts.Groups["settings"].Value
            .Split('&', StringSplitOptions.RemoveEmptyEntries)
            .Select(pair => pair.Split('=', 2)))
        {
            Set(pair[0], Uri.UnescapeDataString(pair.ElementAtOrDefault(1) ?? ""));
        }

        // A socket in a folder has no such setting, and refuses it.
        if (_settings is { TcpKeepAliveTime: 0, Host: not ['/' or '@', ..] })
        {
            _settings.TcpKeepAliveTime = KeepAliveSeconds;
        }

        string? Part(string name) =>
            parts.Groups[name].Value is { Length: > 0 } text ? Uri.UnescapeDataString(text) : null;
    }

    public override string Name => $"postgresql://{_settings.Host}:{_settings.Port}/{_settings.Database}";

    protected override string? Password => _settings.Password;

    protected override DbConnection Connect(CancellationToken cancellation)
    {
        NpgsqlConnection connection = new(_settings.ConnectionString);
        connection.OpenAsync(cancellation).GetAwaiter().GetResult();
        return connection;
    }

    protected override DbTransaction BeginReading(DbConnection connection)
    {
        DbTransaction transaction = connection.BeginTransaction();
        using DbCommand command = connection.CreateCommand();
        // Times with a zone are given in UTC, so a bound without an offset has to mean UTC too.
        command.CommandText = "set transaction read only; set local time zone 'UTC'";
        command.ExecuteNonQuery();
        return transaction;
    }

    protected override string Mark(int number) => $"${number}";

    /// <summary>Without a type, the server reads it as a time of whichever kind it is compared with.</summary>
    protected override DbParameter Parameter(Stamp time) =>
        new NpgsqlParameter { NpgsqlDbType = NpgsqlDbType.Unknown, Value = time.ToString() };

    protected override string Explain(Exception error) => error switch
    {
        PostgresException refusal => $"{Wording.Printable(refusal.MessageText).TrimEnd('.')}.",
        { InnerException: System.Net.Sockets.SocketException socket } => QuerySource.FirstLine(socket),
        _ => base.Explain(error),
    };

    [GeneratedRegex(
        @"^\w+://((?<user>[^:@/?]*)(:(?<password>[^/?]*))?@)?(\[(?<host>[^]]*)\]|(?<host>[^:@/?]*))(:(?<port>\d+))?"
        + @"(/(?<database>[^?@]*))?(\?(?<settings>.*))?$")]
    private static partial Regex Address();

    private void Set(string name, string? value)
    {
        try
        {
            if (value is not null)
            {
                _settings[Keywords.GetValueOrDefault(name, name.Replace('_', ' '))] = name == "sslmode"
                    ? value.Replace("-", "")
                    : value;
            }
        }
        catch (Exception error)
            when (error is ArgumentException or FormatException or OverflowException or KeyNotFoundException)
        {
            throw new UsageException(
                $"the address has a setting {Wording.Quote(name)} that is unknown, or has a wrong value.");
        }
    }
}
