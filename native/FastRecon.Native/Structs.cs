namespace FastRecon.Native;

// The structs of fastrecon.h, field for field. The caller writes them.
#pragma warning disable CS0649

internal unsafe struct CBatch
{
    public nuint Size;
    public double* Values;
    public nuint Rows, Columns;
    public long* Times;
    public nuint ContextBefore, ContextAfter;
    public long Position, Interval;
    public nuint Threads;
    public nint Token;
}

internal readonly record struct CSuspect(long Row, int Set, int Column, double Bias);

internal unsafe struct CResults
{
    public nuint Size, Rows, Columns;
    public RowStatus* Status;
    public double* Score, Values;
    public CSuspect* Suspects;
    public nuint SuspectCapacity, SuspectCount;
    public double* Deviations, Statistics, ChiSquare;
    public int* DegreesOfFreedom;
}

internal unsafe struct CFitOptions
{
    public nuint Size;
    public int Method, Components, Lags, HasBeta;
    public double Beta, FalseAlarmRate;
    public nuint DerivedCount;
    public byte** DerivedNames, DerivedFormulas;
}

internal struct CPlantOptions
{
    public nuint Size;
    public int Method, MaxSuspects;
    public long Window;
    public double FalseAlarmRate, OutlierShare, WidthRatio, CauchyWidth, AssayWidthRatio;
}

internal unsafe struct CDescription
{
    public nuint Size, Columns;
    public byte** Names, Tags;
    public nuint ContextBefore, ContextAfter, NoteCount;
    public byte** Notes;
}
