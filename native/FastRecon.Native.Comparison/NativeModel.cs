using System.Runtime.InteropServices;
using FastRecon.Monitoring;

namespace FastRecon.Native.Comparison;

/// <summary>A model inside libfastrecon, called as a C program would.</summary>
internal sealed unsafe class NativeModel
{
    private readonly nint _library, _model;
    private readonly int _tags;

    public NativeModel(nint library, PcaModel model)
    {
        _library = library;
        _tags = model.Tags.Count;
        using MemoryStream json = new();
        model.Save(json);
        fixed (byte* text = json.GetBuffer())
        fixed (nint* handle = &_model)
        {
            Check(((delegate* unmanaged<byte*, nuint, nint*, int>)Export("fastrecon_model_load"))(
                text, (nuint)json.Length, handle));
        }
    }

    public int VectorBits()
    {
        int bits;
        Check(((delegate* unmanaged<int*, int>)Export("fastrecon_vector_bits"))(&bits));
        return bits;
    }

    public void Diagnose(double[] rows, RowStatus[] status, double[] scores, double[] validated, CSuspect[] suspects)
    {
        fixed (double* input = rows, score = scores, values = validated)
        fixed (RowStatus* verdicts = status)
        fixed (CSuspect* entries = suspects)
        {
            CBatch batch = new()
            {
                Size = (nuint)sizeof(CBatch),
                Values = input,
                Rows = (nuint)status.Length,
                Columns = (nuint)_tags,
                Threads = 1,
            };
            CResults results = new()
            {
                Size = (nuint)sizeof(CResults),
                Rows = batch.Rows,
                Columns = batch.Columns,
                Status = verdicts,
                Score = score,
                Values = values,
                Suspects = entries,
                SuspectCapacity = (nuint)suspects.Length,
            };
            Check(((delegate* unmanaged<nint, CBatch*, CResults*, int>)Export("fastrecon_diagnose"))(
                _model, &batch, &results));
        }
    }

    private nint Export(string name) => NativeLibrary.GetExport(_library, name);

    private void Check(int status)
    {
        if (status != 0)
        {
            throw new InvalidOperationException(
                Marshal.PtrToStringUTF8(((delegate* unmanaged<nint>)Export("fastrecon_last_error"))()));
        }
    }
}
