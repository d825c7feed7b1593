using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace FastRecon.IO.Pages;

/// <summary>Packs one page as Snappy, part by part.</summary>
internal ref struct SnappyWriter
{
    private const int HashBits = 12, ShortestCopy = 4, LongestCopy = 64, NearOffsets = 2048, LongestInTag = 60;
    private readonly Span<byte> _output;

    /// <param name="output">At least <see cref="Room"/> bytes.</param>
    /// <param name="size">The length of all parts together.</param>
    public SnappyWriter(Span<byte> output, int size)
    {
        _output = output;
        Length = Varint.Write((uint)size, output);
    }

    public int Length { get; private set; }

    public static int Room(int size) => size + (size / 6) + 64;

    /// <summary>Adds any bytes, taking each repeat as it is found.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddBytes(scoped ReadOnlySpan<byte> input)
    {
        Span<ushort> recent = stackalloc ushort[1 << HashBits];
        int done = 0;
        for (int at = 0; at <= input.Length - ShortestCopy;)
        {
            uint word = BinaryPrimitives.ReadUInt32LittleEndian(input[at..]);
            int offset = Recall(recent, word, at);
            if (offset == 0 || BinaryPrimitives.ReadUInt32LittleEndian(input[(at - offset)..]) != word)
            {
                at++;
                continue;
            }

            int length = input[at..].CommonPrefixLength(input[(at - offset)..]);
            Length = Copy(_output, Literal(_output, Length, input[done..at]), offset, length);
            done = at += length;
        }

        Length = Literal(_output, Length, input[done..]);
    }

    /// <summary>
    /// Adds doubles, with one look for each. Readings share their top bytes with their neighbours, and their low bytes
    /// with any that have the same decimals. So what repeats starts two bytes before a reading and ends inside it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddDoubles(scoped ReadOnlySpan<byte> input)
    {
        const int Start = 6, UnhashedBits = 16;
        Span<ushort> recent = stackalloc ushort[1 << HashBits];
        Span<byte> output = _output;
        int done = 0, to = Length;
        for (int at = Start; at <= input.Length - 8; at += 8)
        {
            ulong word = BinaryPrimitives.ReadUInt64LittleEndian(input.Slice(at, 8));
            int offset = Recall(recent, word << UnhashedBits, at);
            ulong difference = word ^ BinaryPrimitives.ReadUInt64LittleEndian(input.Slice(at - offset, 8));
            if ((uint)difference != 0 || offset == 0)
            {
                continue;
            }

            int length = BitOperations.TrailingZeroCount(difference) >> 3, waiting = at - done;
            if (waiting < 16 && done <= input.Length - 16)
            {
                output[to] = (byte)((waiting - 1) << 2);
                input.Slice(done, 16).CopyTo(output.Slice(to + 1, 16));
                to += waiting + (int)((uint)-waiting >> 31);
            }
            else
            {
                to = Literal(output, to, input[done..at]);
            }

            // A value that was held or is constant repeats for long.
            if (difference == 0 && offset == 8)
            {
                length = input[at..].CommonPrefixLength(input[(at - offset)..]);
                to = Copy(output, to, offset, length);
                done = at + length;
                at += (length - 1) & ~7;
                continue;
            }

            to += ShortCopy(output.Slice(to, 4), offset, length);
            done = at + length;
        }

        Length = Literal(output, to, input[done..]);
    }

    /// <summary>How far back a word with this hash may have been, which is never before the start.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Recall(Span<ushort> recent, ulong word, int at)
    {
        ref ushort place = ref recent[(int)((word * 0x9E37_79B9_7F4A_7C15) >> (64 - HashBits))];
        int offset = (ushort)(at - place);
        place = (ushort)at;
        return offset;
    }

    /// <summary>A copy of 4 to 11 bytes takes two bytes if it is near, and else three. Returns which.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ShortCopy(Span<byte> output, int offset, int length)
    {
        int isNear = (offset - NearOffsets) >> 31;
        int near = 1 | ((length - 4) << 2) | (offset >> 8 << 5) | (offset << 8);
        int far = 2 | ((length - 1) << 2) | (offset << 8);
        BinaryPrimitives.WriteInt32LittleEndian(output, (near & isNear) | (far & ~isNear));
        return 3 + isNear;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Copy(Span<byte> output, int to, int offset, int length)
    {
        if (length <= 11)
        {
            return to + ShortCopy(output[to..], offset, length);
        }

        for (; length > 0; length -= LongestCopy, to += 3)
        {
            BinaryPrimitives.WriteInt32LittleEndian(
                output[to..], 2 | ((Math.Min(length, LongestCopy) - 1) << 2) | (offset << 8));
        }

        return to;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Literal(Span<byte> output, int to, ReadOnlySpan<byte> bytes)
    {
        if (bytes.IsEmpty)
        {
            return to;
        }

        int count = bytes.Length - 1, extra = count < LongestInTag ? 0 : 1 + (BitOperations.Log2((uint)count) >> 3);
        output[to++] = (byte)((extra == 0 ? count : LongestInTag - 1 + extra) << 2);
        BinaryPrimitives.WriteInt32LittleEndian(output[to..], count);
        bytes.CopyTo(output[(to + extra)..]);
        return to + extra + bytes.Length;
    }
}
