using System.Runtime.Intrinsics;
using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Synthesis.PwmModel;

/// <summary>
/// The parts of a piece for which an affine <paramref name="Measure"/> of them lies in a range. Seven parts shift the
/// voltage, but the law sees only their sum, so one cut across that sum does the work of a cut across each.
/// </summary>
internal sealed record Slice(Form Measure, Interval Range)
{
    public static Slice Whole { get; } = new(0, 0);

    public bool IsEmpty => Range.Lower > Range.Upper;

    public static Slice Along(Vector512<double> shifts)
    {
        var measure = new Form(0, shifts, 0);
        return new(measure, measure.Range);
    }

    public Slice Half(bool upper) =>
        this with
        {
            Range = upper ? new(Range.Middle, Range.Upper) : new(Range.Lower, Range.Middle),
        };

    /// <summary>The same condition on the parts of a smaller box.</summary>
    public Slice Within(PartBox smaller, PartBox box)
    {
        var measure = smaller.Adopt(Measure, box, Core.SteppedParts.None);
        return new(measure, new(Math.Max(Range.Lower, measure.Lower), Math.Min(Range.Upper, measure.Upper)));
    }

    public Interval Of(in Form form)
    {
        var size = Form.Total(Measure.Slopes * Measure.Slopes);
        if (!(size > 0))
        {
            return form.Range;
        }

        var share = Form.Total(form.Slopes * Measure.Slopes) / size;
        var within = (form - (share * Measure)).Range + (share * Range);
        return within.Radius < form.Radius ? within : form.Range;
    }
}
