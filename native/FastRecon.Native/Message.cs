using System.Runtime.CompilerServices;
using System.Text.Unicode;

namespace FastRecon.Native;

/// <summary>The codes of fastrecon.h that the engine gives. The gate gives the others.</summary>
internal enum Status
{
    Ok = 0,
    Argument = 1,
    Input = 2,
    Buffer = 3,
    Memory = 6,
    Internal = 7,
    Cancelled = 8,
}

internal sealed class ShortBufferException(string message) : Exception(message);

/// <summary>The calling thread's error text, which gate.c owns.</summary>
[InlineArray(4096)]
internal struct Message
{
    private byte _first;

    /// <summary>Turns an exception into a status and its text. It allocates nothing when memory has run out.</summary>
    public Status Report(Exception error)
    {
        (Status status, string text) = error switch
        {
            InputException => (Status.Input, error.Message),
            ShortBufferException => (Status.Buffer, error.Message),
            CallException => (Status.Argument, error.Message),
            OperationCanceledException => (Status.Cancelled, "The call was cancelled."),
            OutOfMemoryException => (Status.Memory, "There is not enough memory."),
            _ => (Status.Internal, $"This is a fault in FastRecon: {error}"),
        };
        Span<byte> buffer = this;
        Utf8.FromUtf16(text, buffer[..^1], out _, out int written);
        buffer[written] = 0;
        return status;
    }
}
