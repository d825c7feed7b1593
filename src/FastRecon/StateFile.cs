using System.Buffers.Binary;

namespace FastRecon;

/// <summary>
/// The envelope of a saved state: a mark, the format version, whose state it is, the state, a checksum.
/// </summary>
internal static class StateFile
{
    public const int CurrentVersion = 1;

    private const int VersionAt = 8, FingerprintAt = 12, HeadLength = 20;

    private static ReadOnlySpan<byte> Mark => "FRSTATE\n"u8;

    public static void Write(Stream stream, ulong fingerprint, ReadOnlySpan<byte> state)
    {
        Span<byte> head = stackalloc byte[HeadLength], checksum = stackalloc byte[sizeof(ulong)];
        Mark.CopyTo(head);
        BinaryPrimitives.WriteInt32LittleEndian(head[VersionAt..], CurrentVersion);
        BinaryPrimitives.WriteUInt64LittleEndian(head[FingerprintAt..], fingerprint);
        BinaryPrimitives.WriteUInt64LittleEndian(checksum, StateCodec.Hash(state, StateCodec.Hash(head)));
        stream.Write(head);
        stream.Write(state);
        stream.Write(checksum);
    }

    public static ReadOnlyMemory<byte> Read(Stream stream, ulong fingerprint)
    {
        using MemoryStream copy = new();
        stream.CopyTo(copy);
        byte[] bytes = copy.ToArray();
        Require.That(bytes.AsSpan().StartsWith(Mark), "This is not a saved state of FastRecon.");
        if (bytes.Length < HeadLength + sizeof(ulong))
        {
            throw StateCodec.Damaged("it ends too soon");
        }

        int version = BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(VersionAt));
        Require.That(
            version is >= 1 and <= CurrentVersion,
            $"The state has format version {version}, and this FastRecon reads up to {CurrentVersion}. "
                + "A newer FastRecon may read it.");
        int end = bytes.Length - sizeof(ulong);
        if (BinaryPrimitives.ReadUInt64LittleEndian(bytes.AsSpan(end)) != StateCodec.Hash(bytes.AsSpan(0, end)))
        {
            throw StateCodec.Damaged("its checksum does not match");
        }

        Require.That(
            BinaryPrimitives.ReadUInt64LittleEndian(bytes.AsSpan(FingerprintAt)) == fingerprint,
            "The state belongs to another model, plant or set of options.");
        return bytes.AsMemory(HeadLength..end);
    }
}
