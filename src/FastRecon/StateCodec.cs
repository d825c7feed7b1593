using System.Buffers;
using System.Runtime.InteropServices;

namespace FastRecon;

/// <summary>
/// Moves a stream's state to or from bytes. A stream lists its fields once, in one method, and that method both saves
/// and restores, so the two cannot drift apart. Structs go as they lie in memory, which is little-endian everywhere
/// that FastRecon runs.
/// </summary>
internal sealed class StateCodec
{
    private const ulong FnvOffset = 0xCBF2_9CE4_8422_2325, FnvPrime = 0x100_0000_01B3;
    private readonly ArrayBufferWriter<byte> _written = new();
    private ReadOnlyMemory<byte> _unread;

    public bool IsReading { get; private set; }

    public ReadOnlyMemory<byte> Written => _written.WrittenMemory;

    public bool IsSpent => _unread.IsEmpty;

    /// <summary>FNV-1a. It tells files apart and finds damage; it is no defence against forgery.</summary>
    public static ulong Hash(ReadOnlySpan<byte> bytes, ulong hash = FnvOffset)
    {
        foreach (byte each in bytes)
        {
            hash = (hash ^ each) * FnvPrime;
        }

        return hash;
    }

    public static ulong Hash(string text, ulong hash = FnvOffset) => Hash(MemoryMarshal.AsBytes(text.AsSpan()), hash);

    public static InputException Damaged(string cause) => new($"The state is damaged: {cause}.");

    public void BeginWriting()
    {
        IsReading = false;
        _written.ResetWrittenCount();
    }

    public void BeginReading(ReadOnlyMemory<byte> bytes)
    {
        IsReading = true;
        _unread = bytes;
    }

    public void Value<T>(ref T value) where T : unmanaged => Values(new Span<T>(ref value));

    /// <summary>An array whose length the stream's model fixes.</summary>
    public void Values<T>(Span<T> values) where T : unmanaged
    {
        Span<byte> bytes = MemoryMarshal.AsBytes(values);
        if (!IsReading)
        {
            _written.Write(bytes);
            return;
        }

        Need(bytes.Length);
        _unread.Span[..bytes.Length].CopyTo(bytes);
        _unread = _unread[bytes.Length..];
    }

    /// <summary>A list, with its length.</summary>
    public void List<T>(List<T> list) where T : unmanaged
    {
        int count = list.Count;
        Value(ref count);
        if (IsReading)
        {
            Need((uint)count);
            CollectionsMarshal.SetCount(list, count);
        }

        Values(CollectionsMarshal.AsSpan(list));
    }

    private void Need(long bytes)
    {
        if (bytes > _unread.Length)
        {
            throw Damaged("it ends too soon");
        }
    }
}
