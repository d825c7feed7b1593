using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace FastRecon.IO.Pages;

/// <summary>
/// Unpacks Snappy. Readings pack into pieces of a few bytes, literal or copied at random, so a branch on a piece's kind
/// would be mispredicted for every other reading. With input and output in one buffer, both kinds are the same move.
/// </summary>
internal static class SnappyReader
{
    /// <summary>The bytes that must follow the output, and the input too.</summary>
    public const int Slack = 32;

    private const int Literal = 0, NearCopy = 1, FarCopy = 2, LongestInTag = 60, Move = 16;

    // For each tag: the length, then the offset's bits that the tag holds, then a mask for those that follow it.
    private static readonly ulong[] Tags = [.. Enumerable.Range(0, 256).Select(tag => (tag & 3) switch
    {
        Literal => (ulong)(tag >> 2) + 1,
        NearCopy => (uint)(((tag >> 2) & 7) + 4 + (tag >> 5 << 24)) | (0xFFUL << 32),
        FarCopy => ((uint)(tag >> 2) + 1) | (0xFFFFUL << 32),
        _ => byte.MaxValue,
    })];

    /// <param name="buffer">Room for the output, slack, the input, and slack again.</param>
    /// <param name="size">The length of the output.</param>
    /// <param name="packedSize">The length of the input.</param>
    public static void Unpack(Span<byte> buffer, int size, int packedSize)
    {
        int from = size + Slack, end = from + packedSize, to = 0;
        bool isSound = Varint.Read(buffer, ref from) == (ulong)size;
        while (isSound && from < end && to < size)
        {
            (from, to) = MoveShortPieces(buffer, from, end, to, size);
            if (from < end && to < size)
            {
                MovePiece(buffer[..size], ref to, buffer[..end], ref from);
            }
        }

        if (!isSound || from != end || to != size)
        {
            throw new InvalidDataException("a page cannot be unpacked");
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (int From, int To) MoveShortPieces(Span<byte> buffer, int from, int end, int to, int size)
    {
        ulong[] tags = Tags;
        while (from < end && to < size)
        {
            int word = BinaryPrimitives.ReadInt32LittleEndian(buffer.Slice(from, 4)), tag = (byte)word, kind = tag & 3;
            ulong entry = tags[tag];
            int length = (byte)entry, isLiteral = (kind - 1) >> 31;
            int offset = ((int)entry >> 16) | ((word >> 8) & (int)(entry >> 32));

            // A long piece, a copy that overlaps itself, or one from before the start.
            if (((Move - length) | ((offset - length) & ~isLiteral) | (to - offset)) < 0)
            {
                break;
            }

            int source = ((from + 1) & isLiteral) | ((to - offset) & ~isLiteral);
            Vector128.Create<byte>(buffer.Slice(source, Move)).CopyTo(buffer.Slice(to, Move));
            to += length;
            from += kind + 1 + (((tag >> 2) + 1) & isLiteral);
        }

        return (from, to);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void MovePiece(Span<byte> output, ref int to, ReadOnlySpan<byte> input, ref int from)
    {
        int tag = input[from++], kind = tag & 3, length = (tag >> 2) + 1;
        if (kind == Literal)
        {
            length = length > LongestInTag ? 1 + Number(input, ref from, length - LongestInTag) : length;
            input.Slice(from, length).CopyTo(output[to..]);
            from += length;
            to += length;
            return;
        }

        length = kind == NearCopy ? ((tag >> 2) & 7) + 4 : length;
        int offset = kind == NearCopy
            ? (tag >> 5 << 8) | input[from++]
            : Number(input, ref from, kind == FarCopy ? 2 : 4);
        int source = offset > 0 && offset <= to
            ? to - offset
            : throw new InvalidDataException("a page cannot be unpacked");

        // What a copy repeats doubles with each step.
        for (int last = to + length; to < last;)
        {
            int count = Math.Min(last - to, to - source);
            output.Slice(source, count).CopyTo(output[to..]);
            to += count;
        }
    }

    private static int Number(ReadOnlySpan<byte> input, ref int from, int bytes)
    {
        int number = 0;
        for (int i = 0; i < bytes; i++)
        {
            number |= input[from++] << (8 * i);
        }

        return number;
    }
}
