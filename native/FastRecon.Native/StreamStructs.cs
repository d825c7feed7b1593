namespace FastRecon.Native;

// The structs of fastrecon.h for sites and streams, field for field. The caller writes most of them.
#pragma warning disable CS0649

internal unsafe struct CSiteOptions
{
    public nuint Size;
    public int OneUnit;
    public nuint InputCount;
    public byte** Inputs;
    public nuint MemberCount;
    public byte** MemberTags, MemberUnits;
}

internal struct CSeriesOptions
{
    public nuint Size;
    public int EachRow, Statistics, Weights;
    public long FlowsPer;
}

internal unsafe struct CFilterOptions
{
    public nuint Size;
    public int Method, Window, Causal, FillGaps;
    public double* Trim, UpperTrim, Threshold;
}

internal enum CAbsolute
{
    Usual,
    Density,
    Normal,
}

internal unsafe struct CValidateOptions
{
    public nuint Size;
    public double* Limits, History;
    public nuint HistoryCount;
    public double* Tails;
    public double Sigmas;
    public CAbsolute Absolute;
    public int Method, Fuzzy, Window;
    public double FuzzySigmas;
    public double* Margin;
    public double RangeDivisor;
    public long ReferenceDelay, Stale, StaleRows;
}

internal unsafe struct CStreamNames
{
    public nuint Size, ColumnCount;
    public byte** Columns;
    public nuint SuspectCount;
    public byte** Suspects;
    public nuint UnitCount;
    public byte** Units;
}

internal enum CEvents
{
    Ended,
    Open,
}

internal unsafe struct CEvent
{
    public long FirstRow, LastRow, Start, End;
    public double Size, PeakScore;
    public int Status, Kind, Suspect, Unit;
    public fixed int Alternatives[SensorEvent.MostAlternatives];
    public int IsOpen, Reserved;

    public static CEvent Of(in SensorEvent found)
    {
        CEvent result = new()
        {
            FirstRow = found.FirstRow,
            LastRow = found.LastRow,
            Start = Rows.ToNanoseconds(found.Start),
            End = Rows.ToNanoseconds(found.End),
            Size = found.Size,
            PeakScore = found.PeakScore,
            Status = (int)found.Status,
            Kind = (int)found.Kind,
            Suspect = found.Suspect,
            Unit = found.Unit,
            IsOpen = found.IsOpen ? 1 : 0,
        };
        for (int i = 0; i < SensorEvent.MostAlternatives; i++)
        {
            result.Alternatives[i] = i < found.AlternativeCount ? found.Alternative(i) : -1;
        }

        return result;
    }
}
