namespace FastRecon.Kernels;

/// <summary>The gradient Φz of a statistic and the diagonal of Φ, in arrays of whole cache lines.</summary>
internal readonly record struct Slopes(double[] Gradient, double[] Curvature);

/// <summary>A variance is multiplied by <c>Whole − Slope · share</c>, where the share is that of its own tag.</summary>
internal readonly record struct Stretch(double Whole, double Slope);

/// <summary>What a row holds that needs a closer look.</summary>
/// <param name="HasGaps">Whether a reading is missing in this row or the one before.</param>
/// <param name="HasFlats">Whether a tag has been flat for longer than its limit.</param>
internal readonly record struct RowSurvey(bool HasGaps, bool HasFlats);

/// <summary>The work that every row of a series costs, over all the tags of a <see cref="TagSheet"/> at once.</summary>
internal abstract class TrackSet
{
    /// <summary>
    /// Readings are held within so many deviations, or one wild value would cost the others their digits.
    /// </summary>
    public const double Wild = 1e4;

    /// <summary>The variance of what cannot be predicted at all.</summary>
    public const double Unknown = 1e30;

    /// <summary>
    /// The rates of the running means: of a residual, of its shaking, and of how restless a tag has been.
    /// </summary>
    public const double SlowRate = 0.15, RoughRate = 0.2, UnrestRate = 0.005;

    /// <summary>What one row may add to those last two, so that one spike makes no tag rough or restless.</summary>
    public const double RoughCap = 2.5, UnrestCap = 7.84;

    /// <summary>An error stands out at so many of its own deviations.</summary>
    public const double StandDeviations = 3;

    /// <summary>
    /// A jump is surer evidence than a level, so the other tests need so many times the material error.
    /// </summary>
    public const double GrossMaterial = 2, SlowMaterial = 1.1, RoughMaterial = 1.5;

    /// <summary>
    /// After a large jump, the error need reach only this share of the square at which it stands out.
    /// </summary>
    public const double LeastStand = 0.25;

    /// <summary>A lasting error is taken to begin where its test passes this.</summary>
    public const double Rising = 0.1;

    /// <summary>
    /// The highest test of a jump that brings the error down: that ends a fault, and does not start one.
    /// </summary>
    public const double Returning = 0.5;

    /// <summary>From the readings: the levels, the steps since the last row, and the runs of equal readings.</summary>
    /// <param name="sheet">The tags.</param>
    /// <param name="pace">How much of a row of the history this row's time is worth.</param>
    public abstract RowSurvey Survey(TagSheet sheet, double pace);

    /// <summary>The deviations of the levels from a mean and the offsets, with zero for a missing one.</summary>
    public abstract void Deviate(TagSheet sheet, Matrix mean);

    /// <summary>
    /// Sets the gradient to Φx, and returns xᵀΦx. Both are padded to whole cache lines, x with zeros.
    /// </summary>
    public abstract double Apply(Matrix precision, ReadOnlySpan<double> x, Span<double> gradient);

    /// <summary>Writes each tag's residual given the others on a line, and its variance on the next.</summary>
    public abstract void Residuals(Slopes slopes, Stretch stretch, TagSheet sheet, Line into);

    /// <summary>
    /// From the two residuals: the filters' next values and each tag's test. Returns the largest test.
    /// </summary>
    public abstract double Weigh(TagSheet sheet);

    /// <summary>Makes this row the last one, and adds its deviations to their sum with a weight.</summary>
    public abstract void Commit(TagSheet sheet, double weight);
}
