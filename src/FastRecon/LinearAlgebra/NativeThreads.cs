using System.Runtime.InteropServices;

namespace FastRecon.LinearAlgebra;

/// <summary>
/// Holds a native library to one thread during a call, and then gives the application its own setting back. Its
/// rounding depends on its thread count, and its threads would compete with the engine's.
/// </summary>
internal sealed unsafe class NativeThreads
{
    // OpenBLAS has one setting for the process, however many names it was loaded by, so the last call to end restores
    // it.
    private static readonly Dictionary<nint, (int Calls, int Before)> Held = [];

    private readonly delegate* unmanaged[Cdecl]<int, int> _exchangeForThread;
    private readonly delegate* unmanaged[Cdecl]<int, void> _setForProcess;
    private readonly delegate* unmanaged[Cdecl]<int> _getForProcess;

    public NativeThreads(nint library)
    {
        // The lower-case name of the oneMKL function takes a pointer.
        if (NativeLibrary.TryGetExport(library, "MKL_Set_Num_Threads_Local", out nint exchange))
        {
            _exchangeForThread = (delegate* unmanaged[Cdecl]<int, int>)exchange;
        }
        else if (NativeLibrary.TryGetExport(library, "openblas_set_num_threads", out nint set)
            && NativeLibrary.TryGetExport(library, "openblas_get_num_threads", out nint get))
        {
            _setForProcess = (delegate* unmanaged[Cdecl]<int, void>)set;
            _getForProcess = (delegate* unmanaged[Cdecl]<int>)get;
        }
    }

    public bool CanLimit => _exchangeForThread is not null || _setForProcess is not null;

    public Limit LimitToOne()
    {
        ShareProcessLimit(change: 1);
        return new(this, _exchangeForThread is null ? 0 : _exchangeForThread(1));
    }

    private void Release(int before)
    {
        ShareProcessLimit(change: -1);
        if (_exchangeForThread is not null)
        {
            _exchangeForThread(before);
        }
    }

    private void ShareProcessLimit(int change)
    {
        if (_setForProcess is null)
        {
            return;
        }

        lock (Held)
        {
            (int calls, int before) = Held.GetValueOrDefault((nint)_setForProcess);
            before = calls == 0 ? _getForProcess() : before;
            if (calls == 0 || calls + change == 0)
            {
                _setForProcess(calls == 0 ? 1 : before);
            }

            Held[(nint)_setForProcess] = (calls + change, before);
        }
    }

    internal readonly ref struct Limit(NativeThreads owner, int before)
    {
        public void Dispose() => owner.Release(before);
    }
}
