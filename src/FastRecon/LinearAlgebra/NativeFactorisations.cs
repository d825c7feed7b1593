using System.Runtime.InteropServices;

namespace FastRecon.LinearAlgebra;

/// <summary>
/// Calls the Fortran interface of an installed LAPACK, on one thread. Integers are passed as 64 bits, which on a
/// little-endian machine suits a library with 32-bit integers too, so oneMKL's ILP64 setting cannot corrupt memory.
/// </summary>
internal sealed unsafe class NativeFactorisations : IFactorisations
{
    // The trailing arguments are the lengths that Fortran adds for each character argument.
    private readonly delegate* unmanaged[Cdecl]<byte*, byte*, long*, double*, long*, double*, double*, long*, long*, long*, long*, nuint, nuint, void> _dsyevd;
    private readonly delegate* unmanaged[Cdecl]<byte*, long*, double*, long*, long*, nuint, void> _dpotrf;
    private readonly NativeThreads _threads;

    private NativeFactorisations(nint library, string file, nint dsyevd, nint dpotrf)
    {
        _dsyevd =
            (delegate* unmanaged[Cdecl]<byte*, byte*, long*, double*, long*, double*, double*, long*, long*, long*, long*, nuint, nuint, void>)dsyevd;
        _dpotrf = (delegate* unmanaged[Cdecl]<byte*, long*, double*, long*, long*, nuint, void>)dpotrf;
        _threads = new(library);
        Description =
            $"{Version(library)} ({file}), {(_threads.CanLimit ? "on one thread" : "with its own thread settings")}";
    }

    public string Description { get; }

    /// <summary>Null, with the library freed, when it lacks a routine.</summary>
    public static NativeFactorisations? TryBind(nint library, string file)
    {
        if (BitConverter.IsLittleEndian && TryRoutine(library, "dsyevd", out nint dsyevd)
            && TryRoutine(library, "dpotrf", out nint dpotrf))
        {
            return new(library, file, dsyevd, dpotrf);
        }

        NativeLibrary.Free(library);
        return null;
    }

    public double[] Eigen(double[] matrix, int order)
    {
        // LAPACK may spin for long, or report success, on a matrix that is not finite.
        Require.That(matrix.All(double.IsFinite), "A matrix to be decomposed holds values that are not finite.");
        using Aligned a = new(matrix), values = new(order);
        using NativeThreads.Limit limit = _threads.LimitToOne();
        byte vectorsToo = (byte)'V', lower = (byte)'L';
        long n = order, stride = Math.Max(1, order), workLength = -1, integerLength = -1, integersWanted = 0, info = 0;
        double workWanted = 0;
        _dsyevd(
            &vectorsToo,
            &lower,
            &n,
            a.Start,
            &stride,
            values.Start,
            &workWanted,
            &workLength,
            &integersWanted,
            &integerLength,
            &info,
            1,
            1);
        Check("dsyevd", (int)info);

        workLength = (long)workWanted;
        integerLength = integersWanted;
        using Aligned work = new(checked((int)workLength)), integers = new(checked((int)integerLength));
        _dsyevd(
            &vectorsToo,
            &lower,
            &n,
            a.Start,
            &stride,
            values.Start,
            work.Start,
            &workLength,
            (long*)integers.Start,
            &integerLength,
            &info,
            1,
            1);
        Check("dsyevd", (int)info);
        Require.That(
            (int)info == 0,
            $"The eigenvalues of a matrix of order {order} did not converge in {Description}: "
                + $"dsyevd returned {(int)info}.");
        a.Values.CopyTo(matrix);
        return values.Values.ToArray();
    }

    public bool Cholesky(double[] matrix, int order)
    {
        using Aligned a = new(matrix);
        using NativeThreads.Limit limit = _threads.LimitToOne();
        byte lower = (byte)'L';
        long n = order, stride = Math.Max(1, order), info = 0;
        _dpotrf(&lower, &n, a.Start, &stride, &info, 1);
        Check("dpotrf", (int)info);
        a.Values.CopyTo(matrix);

        // OpenBLAS takes a NaN for a positive pivot.
        return (int)info == 0 && Enumerable.Range(0, order).All(i => matrix[i * (order + 1)] > 0);
    }

    private static bool TryRoutine(nint library, string name, out nint address) =>
        NativeLibrary.TryGetExport(library, name + "_", out address)
            || NativeLibrary.TryGetExport(library, name, out address);

    private static string Version(nint library)
    {
        if (NativeLibrary.TryGetExport(library, "MKL_Get_Version_String", out nint mkl))
        {
            const int Length = 256;
            byte* text = stackalloc byte[Length + 1];
            new Span<byte>(text, Length + 1).Clear();
            ((delegate* unmanaged[Cdecl]<byte*, int, void>)mkl)(text, Length);
            return Marshal.PtrToStringUTF8((nint)text)!.Trim();
        }

        return NativeLibrary.TryGetExport(library, "openblas_get_config", out nint openBlas)
            ? Marshal.PtrToStringUTF8(((delegate* unmanaged[Cdecl]<nint>)openBlas)())!.Trim()
            : "LAPACK";
    }

    private void Check(string routine, int info)
    {
        if (info < 0)
        {
            throw new InputException(
                $"{Description} refused argument {-info} of {routine}. "
                    + "It may not have the standard Fortran interface.");
        }
    }

    /// <summary>
    /// Memory on a cache line. oneMKL rounds differently at different alignments, and the runtime does not fix an
    /// array's.
    /// </summary>
    private readonly ref struct Aligned(int length)
    {
        public Aligned(double[] values)
            : this(values.Length) => values.CopyTo(Values);

        public double* Start { get; } =
            (double*)NativeMemory.AlignedAlloc((nuint)Math.Max(1, length) * sizeof(double), 64);

        public Span<double> Values => new(Start, length);

        public void Dispose() => NativeMemory.AlignedFree(Start);
    }
}
