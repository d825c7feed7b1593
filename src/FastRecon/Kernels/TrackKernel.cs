using System.Diagnostics;
using System.Runtime.CompilerServices;
using static FastRecon.Kernels.SimdMath;

namespace FastRecon.Kernels;

/// <inheritdoc/>
internal sealed unsafe class TrackKernel<V> : TrackSet where V : unmanaged, ISimd<V>
{
    private const double Tiny = 1e-30;

    [MethodImpl(Hot)]
    public override RowSurvey Survey(TagSheet sheet, double pace)
    {
        V tiny = V.All(Tiny), one = V.All(1), unknown = V.All(Unknown), gaps = default, flats = default;
        fixed (double* cells = sheet.Cells)
        {
            for (Lanes at = new(cells, sheet); at.Remain; at.Advance())
            {
                V reading = at[Line.Reading], factor = at[Line.InverseSpread], lastReading = at[Line.LastReading];
                V level = Clamp((reading - at[Line.Center]) * factor, V.All(Wild));
                V step = level - at[Line.Previous];
                at[Line.Level] = level;
                at[Line.Step] = V.IfLess(step, unknown, step, default);
                gaps += V.IfLess(step, unknown, default, one);

                // A gap neither ends a run nor lengthens it. A tag at its rest is not flat.
                V move = V.Abs(reading - lastReading) * factor, run = at[Line.FlatRows];
                V longer = V.IfLess(V.Abs(reading - at[Line.Rest]), tiny, default, run + V.All(pace));
                V flat = V.IfLess(move, tiny, longer, V.IfLess(tiny, move, default, run));
                at[Line.FlatRows] = flat;
                at[Line.RowsSinceMove] = V.IfLess(tiny, move, default, at[Line.RowsSinceMove] + one);
                flats += V.IfLess(at[Line.FlatLimit], flat, one, default);
                at[Line.LastReading] = V.IfLess(level, unknown, reading, lastReading);
                at[Line.SmallestStep] = V.Min(V.IfLess(tiny, move, move, unknown), at[Line.SmallestStep]);
                at[Line.Moves] += V.IfLess(tiny, move, one, default);
            }
        }

        return new(V.Sum(gaps) > 0, V.Sum(flats) > 0);
    }

    [MethodImpl(Hot)]
    public override void Deviate(TagSheet sheet, Matrix mean)
    {
        Debug.Assert(mean.Columns == sheet.Tags);
        fixed (double* cells = sheet.Cells, center = mean)
        {
            for (Lanes at = new(cells, sheet); at.Remain; at.Advance())
            {
                V deviation = at[Line.Level] - at[Line.Offset] - V.Load(center + at.Tag);
                at[Line.Deviation] = V.IfLess(deviation, V.All(Unknown), deviation, default);
            }
        }
    }

    public override double Apply(Matrix precision, ReadOnlySpan<double> x, Span<double> gradient) =>
        FormKernel<V>.Apply(precision, x, gradient);

    [MethodImpl(Hot)]
    public override void Residuals(Slopes slopes, Stretch stretch, TagSheet sheet, Line into)
    {
        Debug.Assert(slopes.Gradient.Length >= sheet.Cells.PaddedColumns
            && slopes.Curvature.Length >= sheet.Cells.PaddedColumns);
        V whole = V.All(stretch.Whole), slope = V.All(stretch.Slope);
        fixed (double* cells = sheet.Cells, gradient = slopes.Gradient, curvature = slopes.Curvature)
        {
            for (Lanes at = new(cells, sheet); at.Remain; at.Advance())
            {
                V variance = V.All(1) / V.Load(curvature + at.Tag);
                V residual = V.Load(gradient + at.Tag) * variance;
                V share = V.Load(gradient + at.Tag) * residual;
                at[into] = residual;
                at[into + 1] = V.Max(variance * (whole - (slope * share)), V.All(Tiny));
            }
        }
    }

    /// <remarks>Short loops, since one long chain of divisions would leave the processor nothing to overlap.</remarks>
    [MethodImpl(Hot)]
    public override double Weigh(TagSheet sheet)
    {
        V largest = default;
        fixed (double* cells = sheet.Cells)
        {
            for (Lanes at = new(cells, sheet); at.Remain; at.Advance())
            {
                Filter(at);
            }

            for (Lanes at = new(cells, sheet); at.Remain; at.Advance())
            {
                FollowUnrest(at);
            }

            for (Lanes at = new(cells, sheet); at.Remain; at.Advance())
            {
                largest = V.Max(largest, Test(at));
            }
        }

        return V.Largest(largest);
    }

    [MethodImpl(Hot)]
    public override void Commit(TagSheet sheet, double weight)
    {
        fixed (double* cells = sheet.Cells)
        {
            for (Lanes at = new(cells, sheet); at.Remain; at.Advance())
            {
                at[Line.Previous] = at[Line.Level];
                at[Line.DeviationSum] = V.MultiplyAdd(V.All(weight), at[Line.Deviation], at[Line.DeviationSum]);
                V faded = at[Line.LastResidual] * at[Line.Persistence];
                at[Line.LastResidual] = V.IfLess(at[Line.ResidualVariance], V.All(Unknown), at[Line.Residual], faded);
            }
        }

        sheet.Range(Line.NextError, Line.NextStepUnrest).CopyTo(sheet.Range(Line.Error, Line.StepUnrest));
    }

    /// <summary>
    /// A Kalman filter of the sensor's error: steps carry it on, and the level keeps it from straying.
    /// </summary>
    [MethodImpl(Inline)]
    private static void Filter(Lanes at)
    {
        V residual = at[Line.Residual], variance = at[Line.ResidualVariance];
        V carried = at[Line.Error] + at[Line.StepResidual];
        V doubt = V.MultiplyAdd(at[Line.StepVariance], at[Line.Inertia], at[Line.ErrorVariance]);
        V gain = doubt / (doubt + variance);
        at[Line.NextError] = V.MultiplyAdd(gain, residual - carried, carried);
        at[Line.NextErrorVariance] = gain * variance;
        at[Line.Jump] = V.MultiplyAdd(at[Line.Reversion], at[Line.Error], at[Line.StepResidual]);

        V rate = V.IfLess(variance, V.All(Unknown), V.All(SlowRate), default);
        at[Line.NextSlow] = Towards(at[Line.Slow], residual, rate);
        at[Line.NextSlowVariance] = Towards(at[Line.SlowVariance], variance, rate);
    }

    /// <summary>
    /// How much more a sound tag's errors and jumps vary than in the history. Its tests widen by as much.
    /// </summary>
    [MethodImpl(Inline)]
    private static void FollowUnrest(Lanes at)
    {
        V one = V.All(1), cap = V.All(UnrestCap), error = at[Line.NextError], jump = at[Line.Jump];
        V doubts = at[Line.MaterialSquared] + at[Line.StepVariance];
        V rate = V.IfLess(doubts, V.All(Unknown), V.All(UnrestRate), default);
        V errors = error * error * V.All(StandDeviations * StandDeviations)
            / (at[Line.NextErrorVariance] * at[Line.StandLimit]);
        V jumps = jump * jump / (at[Line.StepVariance] * at[Line.JumpScale]);
        at[Line.NextUnrest] = Towards(at[Line.Unrest], V.Min(errors, V.Max(at[Line.Unrest], one) * cap), rate);
        at[Line.NextStepUnrest] =
            Towards(at[Line.StepUnrest], V.Min(jumps, V.Max(at[Line.StepUnrest], one) * cap), rate);
    }

    /// <summary>
    /// Each test is a square over its limit, or over the material error if that is more. It fires above 1.
    /// </summary>
    [MethodImpl(Inline)]
    private static V Test(Lanes at)
    {
        V one = V.All(1), material = at[Line.MaterialSquared], unrest = V.Max(at[Line.Unrest], one);
        V error = Square(at[Line.NextError]), errorVariance = at[Line.NextErrorVariance] * unrest;
        V stands = error / V.Max(errorVariance * at[Line.StandLimit], material);
        V gross = error / V.Max(errorVariance * at[Line.ErrorLimit], material * V.All(GrossMaterial * GrossMaterial));

        V slowLimit = at[Line.NextSlowVariance] * unrest * at[Line.SlowLimit];
        V lasts = Square(at[Line.NextSlow]) / V.Max(slowLimit, material * V.All(SlowMaterial * SlowMaterial));
        at[Line.NextRisingRows] = V.IfLess(V.All(Rising), lasts, at[Line.RisingRows] + one, default);

        V jump = Square(at[Line.Jump]), jumpVariance = at[Line.StepVariance] * V.Max(at[Line.StepUnrest], one);
        V jumps = jump / V.Max(jumpVariance * at[Line.JumpLimit], material);
        V sudden = V.Min(jumps, stands * V.Min(jumps, V.All(1 / LeastStand)));

        // A jump starts a fault only if the error has grown, and is material.
        V toExceed = V.Max(Square(at[Line.Error]), material);
        sudden = V.IfLess(toExceed, error, sudden, V.Min(sudden, V.All(Returning)));
        at[Line.JumpTest] = sudden;

        V shake = jump / V.Max(jumpVariance * at[Line.RoughLimit], material * V.All(RoughMaterial * RoughMaterial));
        shake = V.Min(shake, V.All(RoughCap));
        V rough = Towards(at[Line.Rough], shake, V.All(RoughRate));
        at[Line.NextRough] = rough;

        // What is slow must show both in its running mean and in this row.
        V lasting = V.Min(lasts, stands);
        V roughness = V.Min(rough, shake);
        return at[Line.Test] = V.Max(V.Max(sudden, gross), V.Max(lasting, roughness));
    }

    [MethodImpl(Inline)]
    private static V Square(V x) => x * x;

    [MethodImpl(Inline)]
    private static V Towards(V mean, V sample, V rate) => V.MultiplyAdd(rate, sample - mean, mean);

    /// <summary>NaN stays NaN.</summary>
    [MethodImpl(Inline)]
    private static V Clamp(V x, V bound) =>
        V.IfLess(bound, x, bound, V.IfLess(x, default(V) - bound, default(V) - bound, x));

    /// <summary>One register's worth of tags on every line of a sheet.</summary>
    private struct Lanes
    {
        private readonly nint _stride, _tags;
        private double* _cell;

        [MethodImpl(Inline)]
        public Lanes(double* cells, TagSheet sheet)
        {
            _cell = cells;
            _stride = sheet.Cells.Stride;
            _tags = sheet.Tags;
        }

        public nint Tag { get; private set; }

        public readonly bool Remain => Tag < _tags;

        public readonly V this[Line line]
        {
            [MethodImpl(Inline)]
            get => V.Load(_cell + ((nint)line * _stride));
            [MethodImpl(Inline)]
            set => V.Store(value, _cell + ((nint)line * _stride));
        }

        [MethodImpl(Inline)]
        public void Advance()
        {
            _cell += V.Count;
            Tag += V.Count;
        }
    }
}
