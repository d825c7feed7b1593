using System.Runtime.CompilerServices;
using static FastRecon.Kernels.SimdMath;

namespace FastRecon.Kernels;

/// <summary>The gradient Φz of a statistic and the diagonal of Φ, in arrays of whole cache lines.</summary>
internal readonly record struct Slopes(double[] Gradient, double[] Curvature);

/// <summary>A variance is multiplied by <c>Whole − Slope · share</c>, where the share is that of its own tag.</summary>
internal readonly record struct Stretch(double Whole, double Slope);

/// <summary>What a row holds that needs a closer look.</summary>
/// <param name="HasGaps">Whether a reading is missing in this row or the one before.</param>
/// <param name="HasFlats">Whether a tag has been flat for as long as its limit.</param>
internal readonly record struct RowSurvey(bool HasGaps, bool HasFlats);

/// <summary>The work that every row of a series costs, over all the tags of a <see cref="TagSheet"/> at once.</summary>
internal abstract class TrackSet
{
    /// <summary>Readings are held within so many deviations, or one wild value would cost the others their digits.</summary>
    public const double Wild = 1e4;

    /// <summary>The variance of what cannot be predicted at all.</summary>
    public const double Unknown = 1e30;

    /// <summary>From the readings: the levels, the steps since the last row, and the runs of equal readings.</summary>
    /// <param name="sheet">The tags.</param>
    /// <param name="pace">How much of a row of the history this row's time is worth.</param>
    public abstract RowSurvey Survey(TagSheet sheet, double pace);

    /// <summary>The deviations of the levels from a mean and the offsets, with zero for a missing one.</summary>
    public abstract void Deviate(TagSheet sheet, Matrix mean);

    /// <summary>Sets the gradient to Φx for the line x, and returns xᵀΦx.</summary>
    public abstract double Apply(Matrix precision, TagSheet sheet, Line x);

    /// <summary>Writes each tag's residual given the others on a line, and its variance on the next.</summary>
    public abstract void Residuals(Slopes slopes, Stretch stretch, TagSheet sheet, Line into);

    /// <summary>From the two residuals: the filters' next values and each tag's test. Returns the largest test.</summary>
    public abstract double Weigh(TagSheet sheet);

    /// <summary>Makes this row the last one, and adds its deviations to their sum with a weight.</summary>
    public abstract void Commit(TagSheet sheet, double weight);
}

/// <inheritdoc/>
internal sealed unsafe class TrackKernel<V> : TrackSet where V : unmanaged, ISimd<V>
{
    private const double Tiny = 1e-30;

    [MethodImpl(Hot)]
    public override RowSurvey Survey(TagSheet sheet, double pace)
    {
        V wild = V.All(Wild), tiny = V.All(Tiny), one = V.All(1), unknown = V.All(Unknown), gaps = default, flats = default;
        fixed (double* cells = sheet.Cells)
        {
            for (Lanes at = new(cells, sheet); at.Remain; at.Advance())
            {
                V level = (at[Line.Reading] - at[Line.Center]) * at[Line.Factor];
                V step = level - at[Line.Previous];
                V moved = V.Abs(step);
                V grown = V.IfLess(V.Abs(at[Line.Reading] - at[Line.Rest]), tiny, default, at[Line.FlatRows] + V.All(pace));
                V flat = V.IfLess(moved, tiny, grown, V.IfLess(tiny, moved, default, at[Line.FlatRows]));
                at[Line.FlatRows] = flat;
                at[Line.SmallestStep] = V.IfLess(tiny, moved, V.Min(moved, at[Line.SmallestStep]), at[Line.SmallestStep]);
                at[Line.Moves] += V.IfLess(tiny, moved, one, default);
                at[Line.Level] = level = Clamp(level, wild);
                step = level - Clamp(at[Line.Previous], wild);
                at[Line.Step] = V.IfLess(step, unknown, step, default);
                gaps += V.IfLess(step, unknown, default, one);
                flats += V.IfLess(at[Line.FlatLimit], flat, one, default);
            }
        }

        return new(V.Sum(gaps) > 0, V.Sum(flats) > 0);
    }

    [MethodImpl(Hot)]
    public override void Deviate(TagSheet sheet, Matrix mean)
    {
        fixed (double* cells = sheet.Cells, center = mean)
        {
            for (Lanes at = new(cells, sheet); at.Remain; at.Advance())
            {
                V deviation = at[Line.Level] - at[Line.Offset] - V.Load(center + at.Tag);
                at[Line.Deviation] = V.IfLess(deviation, V.All(Unknown), deviation, default);
            }
        }
    }

    [MethodImpl(Hot)]
    public override double Apply(Matrix precision, TagSheet sheet, Line x)
    {
        fixed (double* matrix = precision, vector = sheet[x], gradient = sheet[Line.Gradient])
        {
            nint n = precision.Rows, stride = precision.Stride, j = 0;
            for (; j + (4 * V.Count) <= precision.PaddedColumns; j += 4 * V.Count)
            {
                FourColumns(matrix + j, stride, vector, n, gradient + j);
            }

            for (; j < n; j += V.Count)
            {
                OneColumn(matrix + j, stride, vector, n, gradient + j);
            }

            V sum = default;
            for (j = 0; j < n; j += V.Count)
            {
                sum = V.MultiplyAdd(V.Load(vector + j), V.Load(gradient + j), sum);
            }

            return V.Sum(sum);
        }
    }

    [MethodImpl(Hot)]
    public override void Residuals(Slopes slopes, Stretch stretch, TagSheet sheet, Line into)
    {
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

    [MethodImpl(Hot)]
    public override double Weigh(TagSheet sheet)
    {
        V one = V.All(1), roughRate = V.All(Tune.RoughRate), largest = default;
        fixed (double* cells = sheet.Cells)
        {
            for (Lanes at = new(cells, sheet); at.Remain; at.Advance())
            {
                // A Kalman filter of the sensor's error: steps carry it on, and the level keeps it from straying.
                V before = at[Line.Error], residual = at[Line.Residual], variance = at[Line.ResidualVariance];
                V carried = before + at[Line.StepResidual];
                V doubt = V.MultiplyAdd(at[Line.StepVariance], at[Line.Inertia], at[Line.ErrorVariance]);
                V gain = doubt / (doubt + variance);
                V error = at[Line.NextError] = V.MultiplyAdd(gain, residual - carried, carried);
                V errorVariance = at[Line.NextErrorVariance] = gain * variance;

                V jump = at[Line.Jump] = V.MultiplyAdd(at[Line.Reversion], before, at[Line.StepResidual]);
                V slowRate = V.IfLess(variance, V.All(Unknown), V.All(Tune.Smooth), default);
                V slow = at[Line.NextSlow] = V.MultiplyAdd(slowRate, residual - at[Line.Slow], at[Line.Slow]);
                V slowVariance = V.MultiplyAdd(slowRate, variance - at[Line.SlowVariance], at[Line.SlowVariance]);
                at[Line.NextSlowVariance] = slowVariance;

                V material = at[Line.Material], size = error * error;
                V unrest = V.Max(at[Line.Unrest], one), stepUnrest = V.Max(at[Line.StepUnrest], one);
                V stands = size / V.Max(errorVariance * unrest * at[Line.StandLimit], material);
                V gross = size / V.Max(errorVariance * unrest * at[Line.ErrorLimit], material * V.All(Tune.GrossMaterial * Tune.GrossMaterial));
                V lasts = slow * slow / V.Max(slowVariance * unrest * at[Line.SlowLimit], material * V.All(Tune.SlowMaterial * Tune.SlowMaterial));
                V jumps = jump * jump / V.Max(at[Line.StepVariance] * stepUnrest * at[Line.JumpLimit], material);
                V shake = V.Min(jump * jump / V.Max(at[Line.StepVariance] * stepUnrest * at[Line.RoughLimit], material * V.All(Tune.RoughMaterial * Tune.RoughMaterial)), V.All(Tune.RoughCap));
                V rate = V.IfLess(material + at[Line.StepVariance], V.All(Unknown), V.All(Tune.VolRate), default);
                V seen = V.Min(size * V.All(Tune.StandZ * Tune.StandZ) / (errorVariance * at[Line.StandLimit]), unrest * V.All(Tune.VolCap));
                at[Line.NextUnrest] = V.MultiplyAdd(rate, seen - at[Line.Unrest], at[Line.Unrest]);
                seen = V.Min(jump * jump / (at[Line.StepVariance] * at[Line.JumpScale]), stepUnrest * V.All(Tune.VolCap));
                at[Line.NextStepUnrest] = V.MultiplyAdd(rate, seen - at[Line.StepUnrest], at[Line.StepUnrest]);
                V rough = at[Line.NextRough] = V.MultiplyAdd(roughRate, shake - at[Line.Rough], at[Line.Rough]);
                at[Line.NextRisingRows] = V.IfLess(V.All(0.1), lasts, at[Line.RisingRows] + one, default);

                // A jump that brings the error down is the end of a fault, not its start.
                V sudden = V.Min(jumps, V.Min(jumps * stands, stands * V.All(1 / Tune.StandLow)));
                sudden = at[Line.JumpTest] = V.IfLess(V.Max(before * before, material), size, sudden, V.Min(sudden, V.All(0.5)));
                V test = at[Line.Test] = V.Max(V.Max(sudden, gross), V.Max(V.Min(lasts, stands), V.Min(rough, shake)));
                largest = V.Max(largest, test);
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
                at[Line.Previous] = (at[Line.Reading] - at[Line.Center]) * at[Line.Factor];
                at[Line.DeviationSum] = V.MultiplyAdd(V.All(weight), at[Line.Deviation], at[Line.DeviationSum]);
                V faded = at[Line.LastResidual] * at[Line.Persistence];
                at[Line.LastResidual] = V.IfLess(at[Line.ResidualVariance], V.All(Unknown), at[Line.Residual], faded);
                at[Line.Error] = at[Line.NextError];
                at[Line.ErrorVariance] = at[Line.NextErrorVariance];
                at[Line.Slow] = at[Line.NextSlow];
                at[Line.SlowVariance] = at[Line.NextSlowVariance];
                at[Line.Rough] = at[Line.NextRough];
                at[Line.Unrest] = at[Line.NextUnrest];
                at[Line.StepUnrest] = at[Line.NextStepUnrest];
                at[Line.RisingRows] = at[Line.NextRisingRows];
            }
        }
    }

    /// <summary>NaN stays NaN.</summary>
    [MethodImpl(Inline)]
    private static V Clamp(V x, V bound) => V.IfLess(bound, x, bound, V.IfLess(x, default(V) - bound, default(V) - bound, x));

    /// <summary>Four registers of the product. Even and odd terms go apart, to keep eight sums in flight.</summary>
    [MethodImpl(Hot)]
    private static void FourColumns(double* column, nint stride, double* x, nint n, double* result)
    {
        V a0 = default, a1 = default, a2 = default, a3 = default, b0 = default, b1 = default, b2 = default, b3 = default;
        for (nint i = 0; i < n; i += 2, column += 2 * stride)
        {
            V even = V.All(x[i]), odd = V.All(x[i + 1]);
            a0 = V.MultiplyAdd(even, V.Load(column), a0);
            a1 = V.MultiplyAdd(even, V.Load(column + V.Count), a1);
            a2 = V.MultiplyAdd(even, V.Load(column + (2 * V.Count)), a2);
            a3 = V.MultiplyAdd(even, V.Load(column + (3 * V.Count)), a3);
            b0 = V.MultiplyAdd(odd, V.Load(column + stride), b0);
            b1 = V.MultiplyAdd(odd, V.Load(column + stride + V.Count), b1);
            b2 = V.MultiplyAdd(odd, V.Load(column + stride + (2 * V.Count)), b2);
            b3 = V.MultiplyAdd(odd, V.Load(column + stride + (3 * V.Count)), b3);
        }

        V.Store(a0 + b0, result);
        V.Store(a1 + b1, result + V.Count);
        V.Store(a2 + b2, result + (2 * V.Count));
        V.Store(a3 + b3, result + (3 * V.Count));
    }

    /// <summary>One register of the product. The matrix has zero rows up to a multiple of four.</summary>
    [MethodImpl(Inline)]
    private static void OneColumn(double* column, nint stride, double* x, nint n, double* result)
    {
        V a = default, b = default, c = default, d = default;
        for (nint i = 0; i < n; i += 4, column += 4 * stride)
        {
            a = V.MultiplyAdd(V.All(x[i]), V.Load(column), a);
            b = V.MultiplyAdd(V.All(x[i + 1]), V.Load(column + stride), b);
            c = V.MultiplyAdd(V.All(x[i + 2]), V.Load(column + (2 * stride)), c);
            d = V.MultiplyAdd(V.All(x[i + 3]), V.Load(column + (3 * stride)), d);
        }

        V.Store(a + b + (c + d), result);
    }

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
