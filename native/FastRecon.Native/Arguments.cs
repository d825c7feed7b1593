using System.Runtime.InteropServices;
using System.Text.Unicode;

namespace FastRecon.Native;

/// <summary>The caller broke a rule of fastrecon.h.</summary>
internal sealed class CallException(string message) : Exception(message);

/// <summary>Checks what C hands over, before anything is read through it.</summary>
internal static unsafe class Arguments
{
    private const int LargestStruct = 4096;

    public static ref T Target<T>(T* pointer, string name) where T : unmanaged => ref MemoryMarshal.GetReference(Span(pointer, 1, name));

    public static Span<T> Span<T>(T* pointer, nuint length, string name) where T : unmanaged
    {
        if (pointer is null && length > 0)
        {
            throw new CallException($"'{name}' is NULL.");
        }

        return length <= int.MaxValue ? new(pointer, (int)length) : throw new CallException($"'{name}' has {length} elements, and the most is {int.MaxValue}.");
    }

    public static Span<T> Optional<T>(T* pointer, int length) where T : unmanaged => pointer is null ? [] : new(pointer, length);

    /// <summary>A struct that starts with its size. A newer header's is accepted if the fields unknown here are zero.</summary>
    public static ref T Sized<T>(T* pointer, string name) where T : unmanaged
    {
        nuint size = Target((nuint*)pointer, name);
        if (size < (nuint)sizeof(T) || size > LargestStruct)
        {
            throw new CallException($"'{name}->size' is {size}. Set it to the size of the struct, which is {sizeof(T)} in this version.");
        }

        if (new ReadOnlySpan<byte>(pointer, (int)size)[sizeof(T)..].ContainsAnyExcept((byte)0))
        {
            throw new CallException($"'{name}' sets fields that this version of the library does not know.");
        }

        return ref *pointer;
    }

    public static string[] Strings(byte** pointers, nuint count, string name)
    {
        string[] strings = new string[Span((nint*)pointers, count, name).Length];
        for (int i = 0; i < strings.Length; i++)
        {
            strings[i] = pointers[i] is not null && Utf8.IsValid(MemoryMarshal.CreateReadOnlySpanFromNullTerminated(pointers[i]))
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
}
