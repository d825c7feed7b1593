using System.IO.Pipes;
using System.Text;
using FastRecon.Cli;

namespace FastRecon.Tests.Cli;

/// <summary>A run of the tool that goes on while the test feeds it and watches what comes out.</summary>
internal sealed class LiveTool : IDisposable
{
    // Only a run that is stuck takes this long.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);
    private readonly AnonymousPipeServerStream _input = new(PipeDirection.Out);
    private readonly Watched _output = new(), _error = new();
    private readonly CancellationTokenSource _stop = new();
    private readonly Task<int> _run;

    public LiveTool(params string[] args)
    {
        Terminal terminal = new(
            new AnonymousPipeClientStream(PipeDirection.In, _input.ClientSafePipeHandle),
            _output,
            new StreamWriter(_error) { AutoFlush = true });
        _run = Task.Factory.StartNew(() => App.Run(args, terminal, _stop.Token), TaskCreationOptions.LongRunning);
    }

    public void Send(string text) => Send(Encoding.UTF8.GetBytes(text));

    public void Send(byte[] bytes) => _input.Write(bytes);

    public void AwaitOutput(string text) => Await(() => _output.Text, text);

    public void AwaitError(string text) => Await(() => _error.Text, text);

    public void Await(Func<string> read, string text)
    {
        for (DateTime end = DateTime.UtcNow + Patience;
            !read().Contains(text) && !_run.IsCompleted && DateTime.UtcNow < end;)
        {
            Thread.Sleep(10);
        }

        Assert.True(read().Contains(text), $"'{text}' did not come:\n{read()}\n{_error.Text}\n{_run.Exception}");
    }

    /// <summary>As Ctrl-C does.</summary>
    public Tool Stop()
    {
        _stop.Cancel();
        return Result();
    }

    public Tool EndInput()
    {
        _input.Dispose();
        return Result();
    }

    public Tool Result()
    {
        Assert.True(_run.Wait(Patience), "The run did not end.");
        return new(_run.Result, _output.Text, _error.Text);
    }

    public void Dispose()
    {
        _stop.Cancel();
        _input.Dispose();
    }

    private sealed class Watched : MemoryStream
    {
        private readonly Lock _gate = new();

        public string Text
        {
            get
            {
                lock (_gate)
                {
                    return Encoding.UTF8.GetString(ToArray());
                }
            }
        }

        public override void Write(byte[] buffer, int offset, int count)
        {
            lock (_gate)
            {
                base.Write(buffer, offset, count);
            }
        }
    }
}
