using System.Runtime.InteropServices;
using System.Text;

namespace FastRecon.Native;

/// <summary>An array of C strings that stays in place for as long as this object lives.</summary>
internal sealed unsafe class PinnedStrings
{
    private readonly byte[] _text;
    private readonly nint[] _pointers;

    public PinnedStrings(IReadOnlyList<string?> strings)
    {
        _text = GC.AllocateArray<byte>(strings.Sum(text => Encoding.UTF8.GetByteCount(text ?? "") + 1), pinned: true);
        _pointers = GC.AllocateArray<nint>(strings.Count, pinned: true);
        for (int i = 0, at = 0; i < strings.Count; i++)
        {
            _pointers[i] = strings[i] is null ? 0 : Marshal.UnsafeAddrOfPinnedArrayElement(_text, at);
            at += Encoding.UTF8.GetBytes(strings[i], _text.AsSpan(at)) + 1;
        }
    }

    public nuint Count => (nuint)_pointers.Length;

    public byte** Pointer => (byte**)Marshal.UnsafeAddrOfPinnedArrayElement(_pointers, 0);
}
