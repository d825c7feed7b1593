using FastRecon.Kernels;

namespace FastRecon.Monitoring.Tracking;

/// <summary>Decides which of the tags that a row has put in doubt come under blame.</summary>
internal sealed class Accuser(Unit unit, TagSheet sheet, Docket docket, Suspicion suspicion)
{
    // Sensors seldom fail in the same row, and the plant often moves several tags at once: each must pass by more.
    private const double Together = 2.8;

    // For the same reason each accusation raises the bar for other tags, by so much and for about so many rows.
    private const double HeatGain = 1.4, HeatRows = 30;

    // A jump amid this much shaking is only more of it.
    private const double Shaking = 0.7;

    // Any few flat tags are stuck. More are a failed card if they hold ordinary readings, within so many spreads, and
    // else a part that has stopped. More than that share of the tags are a stopped plant or a frozen feed.
    private const int FewFlat = 2, TagsForEachFlat = 8;
    private const double OrdinaryLevel = 4, MostFlatShare = 0.5;

    // A tight relation makes a harmless change significant, so an upset needs one residual of this size.
    private const double MaterialUpset = 0.25;
    private double _heat;
    private long _heatRow;
    private Settling _settling;

    public void Transfer(StateCodec codec)
    {
        codec.Value(ref _heat);
        codec.Value(ref _heatRow);
        codec.Value(ref _settling);
    }

    /// <summary>Notes where the unit is: now and then, and in each row that is in doubt.</summary>
    public void Follow(long row)
    {
        if (row % Offsets.Period == 0 || !suspicion.Picks.IsEmpty)
        {
            _settling.Look(sheet[Line.Level], row);
        }
    }

    /// <summary>Blames the freed tags that fail their own tests. True if any is blamed, or needs no blame.</summary>
    /// <param name="isStrained">Whether the unit is about to be called upset.</param>
    /// <param name="clock">The times.</param>
    /// <param name="row">This row.</param>
    public bool AccusePicks(bool isStrained, in RowClock clock, long row)
    {
        ReadOnlySpan<int> picks = suspicion.Picks;
        if (picks.IsEmpty)
        {
            return false;
        }

        int failing = 0;
        bool isExplained = false;
        foreach (int tag in picks)
        {
            failing += sheet[Line.Test, tag] > 1 ? 1 : 0;
            isExplained |= unit.Habits[tag].IsInput || docket.IsExcused(tag);
            if (docket.IsExcused(tag))
            {
                // Or its rest would be held against it once it runs again.
                sheet[Line.NextSlow, tag] = sheet[Line.NextRough, tag] = 0;
            }
        }

        double heat = _heat * Math.Exp((_heatRow - row) / HeatRows);
        _heat = heat;
        _heatRow = row;
        for (int k = 0; k < picks.Length; k++)
        {
            int tag = picks[k], own = docket.IsOpen(tag) ? 1 : 0;
            double bar = (failing > 1 ? Together : 1) * (1 + (HeatGain * Math.Max(0, heat - own)));
            bool fails = sheet[Line.Test, tag] > bar || (isStrained && ExplainsAlone(tag));
            if (docket.TryEndForgiven(tag))
            {
                isExplained = true;
            }
            else if (fails && MayAccuse(tag) && !MayBeTrailing(tag, row))
            {
                _heat += 1 - own;
                Accuse(tag, suspicion.RivalsOf(k), clock, row);
                isExplained = true;
            }
        }

        return isExplained;
    }

    public void AccuseFlats(in RowClock clock, long row)
    {
        ReadOnlySpan<double> flat = sheet[Line.FlatRows], limit = sheet[Line.FlatLimit], level = sheet[Line.Level];
        int flats = 0, readings = unit.CountReadings(sheet);
        for (int j = 0; j < flat.Length; j++)
        {
            bool isFlat = flat[j] > limit[j] / 2 || docket.IsStuck(j);
            flats += isFlat && !double.IsNaN(level[j]) ? 1 : 0;
        }

        bool areFew = flats <= Math.Max(FewFlat, readings / TagsForEachFlat);
        if ((flats > 1 && flats == readings) || (!areFew && flats > MostFlatShare * readings))
        {
            return;
        }

        for (int j = 0; j < flat.Length; j++)
        {
            if (flat[j] > limit[j] && !double.IsNaN(level[j]) && (areFew || IsHeldInRange(j)))
            {
                docket.Accuse(j, Cause.Flatness, rowsBefore: sheet[Line.RowsSinceMove, j], rivals: default, clock, row);
            }
        }
    }

    /// <summary>Gives back to a sensor the drift that the offsets took for the plant's.</summary>
    public void AccuseDrifter(int tag, double drift, in RowClock clock, long row)
    {
        if (MayAccuse(tag) && !double.IsNaN(sheet[Line.Level, tag]))
        {
            sheet[Line.Offset, tag] -= drift;
            sheet[Line.NextError, tag] += drift;
            docket.Accuse(tag, Cause.Wander, rowsBefore: Offsets.MemoryRows, rivals: default, clock, row);
            ForgetEchoes();
        }
    }

    public bool SeesMaterialResidual()
    {
        for (int j = 0; j < unit.Size; j++)
        {
            if (!docket.IsBlamed(j) && Math.Abs(sheet[Line.Residual, j]) > MaterialUpset)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>While the unit settles, only a material step gives a sensor away.</summary>
    private bool MayBeTrailing(int tag, long row) =>
        _settling.IsUnderWay(row) && Math.Abs(sheet[Line.StepResidual, tag]) < unit.Habits[tag].Material;

    private bool IsHeldInRange(int tag) =>
        sheet[Line.Reading, tag] != 0 && Math.Abs(sheet[Line.Level, tag]) < OrdinaryLevel;

    private bool MayAccuse(int tag) =>
        !unit.Habits[tag].IsInput && !docket.IsBlamed(tag) && !docket.IsExcused(tag)
            && docket.Disputed < unit.MostBlamed;

    /// <summary>What one lasting error explains is no upset.</summary>
    private bool ExplainsAlone(int tag) =>
        suspicion.IsExplainedByOne
            && Math.Abs(sheet[Line.NextSlow, tag]) > TrackSet.SlowMaterial * unit.Habits[tag].Material;

    private Cause CauseOf(int tag) =>
        sheet[Line.JumpTest, tag] > TrackSet.Returning && sheet[Line.Rough, tag] < Shaking ? Cause.Jump
        : sheet[Line.NextRough, tag] > 1 ? Cause.Roughness
        : Cause.Level;

    private void Accuse(int tag, Rivals rivals, in RowClock clock, long row)
    {
        Cause cause = CauseOf(tag);
        double rowsBefore = cause == Cause.Level ? sheet[Line.RisingRows, tag] : 0;
        docket.Accuse(tag, cause, rowsBefore, rivals, clock, row);
        if (cause != Cause.Jump)
        {
            ForgetEchoes();
        }
    }

    /// <summary>A fault that grew unnamed is in the filters of the tags that leaned on it.</summary>
    private void ForgetEchoes()
    {
        for (int j = 0; j < unit.Size; j++)
        {
            if (!docket.IsBlamed(j))
            {
                sheet[Line.NextError, j] = sheet[Line.Residual, j];
                sheet[Line.NextSlow, j] = 0;
                sheet[Line.NextRough, j] = 0;
            }
        }
    }
}
