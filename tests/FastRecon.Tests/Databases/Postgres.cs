using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using FastRecon.Tests.Support;
using Npgsql;

namespace FastRecon.Tests.Databases;

/// <summary>A PostgreSQL server of the tests' own, on a temporary folder and a free port of this machine.</summary>
public sealed class Postgres : IDisposable
{
    public const string Password = "s3cr@t/word";
    private const string DebianFolder = "/usr/lib/postgresql";
    private readonly Lazy<string> _folder;

    public Postgres() => _folder = new(Create);

    /// <summary>The folder of its programs, if they are installed.</summary>
    public static string? Programs { get; } = OperatingSystem.IsWindows() ? null
        : (Directory.Exists(DebianFolder) ? Directory.GetDirectories(DebianFolder) : [])
            .Select(version => $"{version}/bin")
            .Concat(Environment.GetEnvironmentVariable("PATH")?.Split(':') ?? [])
            .FirstOrDefault(folder => File.Exists($"{folder}/initdb") && File.Exists($"{folder}/pg_ctl"));

    public static bool HasOdbcDriver { get; } =
        File.Exists("/etc/odbcinst.ini") && File.ReadAllText("/etc/odbcinst.ini").Contains("[PostgreSQL Unicode]");

    public int Port { get; } = FreePort();

    /// <summary>Where its Unix socket is.</summary>
    public string Folder => _folder.Value;

    public string Address(string driver, string password = Password)
    {
        _ = _folder.Value;
        return driver == "odbc"
            ? $"odbc:Driver={{PostgreSQL "
                + $"Unicode}};Server=127.0.0.1;Port={Port};Database=postgres;Uid=plant;Pwd={password}"
            : $"postgresql://plant:{Uri.EscapeDataString(password)}@127.0.0.1:{Port}/postgres";
    }

    public NpgsqlConnection Connect()
    {
        _ = _folder.Value;
        NpgsqlConnection connection = new(
            $"Host=127.0.0.1;Port={Port};Database=postgres;Username=plant;Password={Password};Pooling=false;GSS "
                + "Encryption Mode=Disable");
        connection.Open();
        return connection;
    }

    public object? Execute(string sql)
    {
        using NpgsqlConnection connection = Connect();
        using NpgsqlCommand command = new(sql, connection);
        return command.ExecuteScalar();
    }

    public void Start() => Start(_folder.Value);

    public void Stop() => Run("pg_ctl", "stop", "-D", $"{_folder.Value}/data", "-m", "immediate", "-w");

    public void Dispose()
    {
        if (_folder.IsValueCreated)
        {
            Stop();
            Directory.Delete(_folder.Value, recursive: true);
        }
    }

    private static int FreePort()
    {
        using TcpListener listener = new(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    /// <summary>The server refuses to run as root.</summary>
    private static void Run(string program, params string[] args) => Launch(
        Environment.IsPrivilegedProcess
            ? ["runuser", "-u", "nobody", "--", $"{Programs}/{program}", .. args]
            : [$"{Programs}/{program}", .. args]);

    private static void Launch(params string[] line)
    {
        ProcessStartInfo start = new(line[0], line[1..]) { RedirectStandardOutput = true, WorkingDirectory = "/" };
        using Process process = Process.Start(start)!;
        string said = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.True(process.ExitCode == 0, said);
    }

    private string Create()
    {
        Assert.True(Programs is not null, "PostgreSQL is not installed.");
        string folder = Directory.CreateTempSubdirectory("fastrecon-postgres-").FullName;
        File.WriteAllText($"{folder}/password", Password);
        if (Environment.IsPrivilegedProcess)
        {
            Launch("chown", "-R", "nobody", folder);
        }

        Run(
            "initdb",
            "-D",
            $"{folder}/data",
            "-U",
            "plant",
            "-A",
            "scram-sha-256",
            $"--pwfile={folder}/password",
            "-E",
            "UTF8",
            "--no-locale",
            "-N");
        Start(folder);
        return folder;
    }

    private void Start(string folder) => Run(
        "pg_ctl", "start", "-D", $"{folder}/data", "-l", $"{folder}/log", "-w",
        "-o", $"-p {Port} -h 127.0.0.1 -k {folder} -c fsync=off -c timezone=Asia/Tokyo");
}

/// <summary>Skips visibly without PostgreSQL and its ODBC driver. In CI it runs anyway, and so fails.</summary>
public sealed class PostgresFactAttribute : FactAttribute
{
    public PostgresFactAttribute() => Skip = Reason;

    internal static string? Reason => Repository.IsCi || (Postgres.Programs is not null && Postgres.HasOdbcDriver)
        ? null
        : "Needs Debian's postgresql and odbc-postgresql, or the like.";
}

/// <inheritdoc cref="PostgresFactAttribute"/>
public sealed class PostgresTheoryAttribute : TheoryAttribute
{
    public PostgresTheoryAttribute() => Skip = PostgresFactAttribute.Reason;
}
