using System.Data.Common;
using System.Text.RegularExpressions;
using FastRecon.IO.Cells;
using FastRecon.IO.Values;

namespace FastRecon.Cli.Databases;

/// <summary>A database that is given as DATA. Each query has a connection of its own, and commits nothing.</summary>
internal abstract partial class Database
{
    private const string Hidden = "***";

    /// <summary>What messages call it. It holds no password.</summary>
    public abstract string Name { get; }

    /// <summary>The password that the address holds, if any.</summary>
    protected abstract string? Password { get; }

    public static bool IsAddress(string text) => Scheme().IsMatch(text);

    public static Database At(string address) => address.StartsWith("odbc:", StringComparison.OrdinalIgnoreCase)
        ? new OdbcDatabase(address["odbc:".Length..])
        : new PostgresDatabase(address);

    /// <summary>A message without the password of any address that it repeats.</summary>
    public static string WithoutPasswords(string message, IEnumerable<string> args) => args
        .Select(arg => (Text: arg, Start: AnyScheme().Match(arg))).Where(arg => arg.Start.Success)
        .Aggregate(
            message, (text, arg) => text.Replace(arg.Text, arg.Text[..(arg.Start.Index + arg.Start.Length)] + Hidden));

    /// <summary>
    /// Runs the query and takes its whole result. A failure is an <see cref="InputException"/> of one line.
    /// </summary>
    public QuerySource Run(QueryText query, Stamp from, Stamp to, CancellationToken cancellation)
    {
        string step = "cannot connect";
        try
        {
            using DbConnection connection = Connect(cancellation);
            step = "the query failed";
            using DbTransaction? transaction = BeginReading(connection);
            using DbCommand command = connection.CreateCommand();
            command.Transaction = transaction;
            command.CommandTimeout = 0;
            command.CommandText = query.With(Mark);
            command.Parameters.AddRange(
                Array.ConvertAll(query.Parameters, bound => Parameter(bound == Bound.From ? from : to)));
            using CancellationTokenRegistration stopping = cancellation.Register(() => Cancel(command));
            using DbDataReader reader = command.ExecuteReader();
            return new(Name, reader, cancellation);
        }
        catch (Exception error) when (Cause(error) is Exception cause)
        {
            cancellation.ThrowIfCancellationRequested();
            string said = Explain(cause);
            said = string.IsNullOrEmpty(Password) ? said : said.Replace(Password, Hidden);
            throw new InputException($"{Name}: {step}: {said}", cause as DbException ?? new Unreachable(cause));
        }
    }

    protected abstract DbConnection Connect(CancellationToken cancellation);

    /// <summary>A transaction that cannot write, or at least is rolled back. Null if the driver has none.</summary>
    protected abstract DbTransaction? BeginReading(DbConnection connection);

    /// <summary>How the driver marks the parameter of this number.</summary>
    protected abstract string Mark(int number);

    protected abstract DbParameter Parameter(Stamp time);

    /// <summary>The driver's complaint as one sentence.</summary>
    protected virtual string Explain(Exception error) => QuerySource.FirstLine(error);

    /// <summary>What the driver threw, or null for a failure that is not the database's.</summary>
    private static Exception? Cause(Exception error) => error switch
    {
        InputException => error.InnerException as DbException,
        DbException or System.Net.Sockets.SocketException or TimeoutException or DllNotFoundException
            or TypeInitializationException or InvalidOperationException or NotSupportedException or ArgumentException
            or System.Security.Authentication.AuthenticationException => error,
        _ => null,
    };

    private static void Cancel(DbCommand command)
    {
        try
        {
            command.Cancel();
        }
        catch (Exception error) when (error is DbException or InvalidOperationException)
        {
            // The query has ended by itself, or will be dropped with its connection.
        }
    }

    [GeneratedRegex("^(postgres(ql)?://|odbc:)", RegexOptions.IgnoreCase)]
    private static partial Regex Scheme();

    // A mistyped or unknown scheme hides its password too.
    [GeneratedRegex(@"\w\w://(?=.*(:.*@|password=))|\w\w:(?=.*\b(pwd|password)\s*=)", RegexOptions.IgnoreCase)]
    private static partial Regex AnyScheme();

    /// <summary>Makes a failure of the network, or of a connection that broke, one that is tried again.</summary>
    private sealed class Unreachable(Exception cause) : DbException(cause.Message, cause);
}
