using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Unicode;

namespace FastRecon.Native;

/// <summary>The caller broke a rule of fastrecon.h.</summary>
internal sealed class CallException(string message) : Exception(message);

/// <summary>Checks what C hands over, before anything is read through it.</summary>
internal static unsafe class Arguments
{
    private const int LargestStruct = 4096;

    public static ref T Target<T>(T* pointer, string name)
        where T : unmanaged => ref MemoryMarshal.GetReference(Span(pointer, 1, name));

    public static Span<T> Span<T>(T* pointer, nuint length, string name) where T : unmanaged
    {
        if (pointer is null && length > 0)
        {
            throw new CallException($"'{name}' is NULL.");
        }

        return length <= int.MaxValue
            ? new(pointer, (int)length)
            : throw new CallException($"'{name}' has {length} elements, and the most is {int.MaxValue}.");
    }

    public static Span<T> Optional<T>(T* pointer, int length)
        where T : unmanaged => pointer is null ? [] : new(pointer, length);

    /// <summary>A struct that starts with its size, and that the library writes to.</summary>
    public static ref T Sized<T>(T* pointer, string name) where T : unmanaged
    {
        Bytes(pointer, name, leastSize: sizeof(T));
        return ref *pointer;
    }

    /// <summary>A copy of such a struct. The fields that an older header lacks are zero.</summary>
    /// <param name="pointer">The caller's.</param>
    /// <param name="name">What messages call it.</param>
    /// <param name="appendedBytes">How much it has grown since it was first released.</param>
    public static T Read<T>(T* pointer, string name, int appendedBytes = 0) where T : unmanaged
    {
        T copy = default;
        Bytes(pointer, name, sizeof(T) - appendedBytes).CopyTo(new Span<byte>(&copy, sizeof(T)));
        return copy;
    }

    /// <summary>The same for options, where NULL takes every default.</summary>
    public static T Options<T>(T* pointer, string name, int appendedBytes = 0) where T : unmanaged =>
        pointer is null ? default : Read(pointer, name, appendedBytes);

    public static T Or<T>(this T value, T usual) where T : INumberBase<T> => T.IsZero(value) ? usual : value;

    public static TimeSpan? Duration(long nanoseconds) =>
        nanoseconds == 0 ? null : new(nanoseconds / TimeSpan.NanosecondsPerTick);

    /// <summary>Reports how many items there are, and copies them unless the caller only asks for that.</summary>
    public static void Give<T>(ReadOnlySpan<T> items, T* buffer, nuint capacity, nuint* length, string name)
        where T : unmanaged
    {
        Target(length, "length") = (nuint)items.Length;
        Span<T> room = Span(buffer, Math.Min(capacity, int.MaxValue), name);
        if (buffer is not null && !items.TryCopyTo(room))
        {
            throw new ShortBufferException($"'{name}' needs room for {items.Length}, and holds {capacity}.");
        }
    }

    /// <summary>The same for the bytes that something writes.</summary>
    public static void Give(Action<Stream> write, byte* buffer, nuint capacity, nuint* length, string name)
    {
        using MemoryStream bytes = new();
        write(bytes);
        Give<byte>(bytes.GetBuffer().AsSpan(0, (int)bytes.Length), buffer, capacity, length, name);
    }

    public static string[] Strings(byte** pointers, nuint count, string name)
    {
        string[] strings = new string[Span((nint*)pointers, count, name).Length];
        for (int i = 0; i < strings.Length; i++)
        {
            strings[i] = pointers[i] is not null
                && Utf8.IsValid(MemoryMarshal.CreateReadOnlySpanFromNullTerminated(pointers[i]))
                ? Marshal.PtrToStringUTF8((nint)pointers[i])!
                : throw new CallException($"'{name}[{i}]' is NULL or is not UTF-8.");
        }

        return strings;
    }

    public static MemoryStream Text(byte* text, nuint length, string name)
    {
        _ = Target(text, name);
        return new(Span(text, length, name).ToArray());
    }

    /// <summary>
    /// The fields that both headers know. A newer one's struct is accepted if its further fields are zero.
    /// </summary>
    private static ReadOnlySpan<byte> Bytes<T>(T* pointer, string name, int leastSize) where T : unmanaged
    {
        nuint size = Target((nuint*)pointer, name);
        if (size < (nuint)leastSize || size > LargestStruct)
        {
            throw new CallException(
                $"'{name}->size' is {size}. Set it to the size of the struct, which is {sizeof(T)} in this version.");
        }

        ReadOnlySpan<byte> bytes = new(pointer, (int)size);
        int known = Math.Min(bytes.Length, sizeof(T));
        return bytes[known..].ContainsAnyExcept((byte)0)
            ? throw new CallException($"'{name}' sets fields that this version of the library does not know.")
            : bytes[..known];
    }
}
