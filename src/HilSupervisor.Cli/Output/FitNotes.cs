using HilSupervisor.Core;
using HilSupervisor.Core.Text;
using HilSupervisor.Identification;
using HilSupervisor.Identification.Instruments;
using HilSupervisor.Runtime.Planning;

namespace HilSupervisor.Cli.Output;

/// <summary>What a user should know about a fit, each with its remedy.</summary>
/// <param name="fit">The fit.</param>
/// <param name="config">The labels.</param>
/// <param name="allowance">What the new config adds to the fit.</param>
/// <param name="options">How the files were read; null for a run record.</param>
/// <param name="wasExcited">Whether the data are the record of an excitation run.</param>
internal sealed class FitNotes(
    ConverterFit fit,
    HilConfig config,
    FitAllowance allowance,
    CaptureOptions? options,
    bool wasExcited
)
{
    private readonly Plant plant = config.Problem.Plant;

    public IEnumerable<string> All() =>
        [
            .. fit.Capture.Notes,
            .. fit.Capture.Rails.Select(Clipping),
            .. fit.ExplainsData ? OfResult() : [Unexplained()],
        ];

    private string Show(double value, Unit unit, int digits = 3) =>
        Quantity.Format(value, FittedConfig.UsesUnits(config) ? unit : Unit.None, digits);

    private string Unexplained() =>
        "The model does not explain these data. Check plant.kind, "
        + (options is null ? "sensor.gain and sensor.error" : "the columns (--columns) and their units")
        + (options is not null && fit.Capture.Modulation is not null ? ", --period and --pwm" : "")
        + ", and that the source and the load were steady.";

    private string Clipping(Rail rail)
    {
        var how = double.IsInfinity(rail.Level)
            ? "is over range"
            : $"is clipped at {Show(rail.Level, plant.UnitOf(rail.Channel), 4)}";
        return $"The {plant.States[rail.Channel]} channel {how} in {rail.Count:N0} of the samples, "
            + "which the fit leaves out. "
            + "Widen its range to use them.";
    }

    private IEnumerable<string> OfResult()
    {
        if (fit.Slip is { } slip)
        {
            return [Slip(slip)];
        }

        var method =
            fit.IsTrusted && config.Problem.Pwm is null && config.Synthesis.Method == SynthesisMethod.Bisimulation;
        return
        [
            .. Timing(),
            .. Offsets(),
            .. Doubts(),
            .. Ranges(),
            .. Enumerable.Range(0, 2).Select(NoisySensor).OfType<string>(),
            .. method
                ? ["Tolerances need method = \"robust\", so the fitted config uses that."]
                : Array.Empty<string>(),
        ];
    }

    private string Slip(ScaleSlip slip)
    {
        string Times(double factor) => Quantity.Format(factor, Unit.None, 2);
        var far = slip.Parts.Select(part => $"{part.Part.Key} is {Times(part.Value / part.Label)} times its label");
        var factor = slip.RoundFactor;
        var cause = slip.Scale switch
        {
            SlippedScale.Label => "Check the label's unit.",
            SlippedScale.Time when options is null => "That points to a device whose period is not control.period.",
            _ when options is null =>
                $"That points to the {slip.Scale.ToString().ToLowerInvariant()} sensor's factor: check sensor.gain.",
            SlippedScale.Current => $"That points to the current probe's factor: "
                + $"try --amps-per-volt {Times(factor * (options.AmperesPerVolt ?? 1))}.",
            SlippedScale.Voltage => $"That points to the voltage probe's factor: "
                + $"try --volts-per-volt {Times(factor * options.VoltsPerVolt)}.",
            _ => $"That points to the time between rows, which may be {Times(slip.Factor)} times as long: "
                + "give it with --period.",
        };
        return $"The fitted {string.Join(", and the ", far)}. {cause} If the fit is right, "
            + "correct the labels in the config first.";
    }

    private IEnumerable<string> Timing()
    {
        if (fit.Capture.Modulation is not { Timings.Length: > 1 })
        {
            return [];
        }

        var point = fit.Timing.Point switch
        {
            SamplePoint.MidPulse => "in mid-pulse",
            SamplePoint.MidPause => "midway between pulses",
            _ => "as a pulse starts",
        };
        var delay = fit.Timing.Delay switch
        {
            0 => "at once",
            1 => "one period later",
            _ => "in the period before it",
        };
        return [$"The log fits best with samples taken {point}, and a row's duty applied {delay}."];
    }

    private IEnumerable<string> Ranges()
    {
        if (config.Problem.Pwm is null || !fit.Suffices(config.Problem))
        {
            yield break;
        }

        var ranges = Array.ConvertAll(fit.Parts, estimate => FittedRange.Of(estimate, config.Problem, allowance));
        foreach (var range in ranges.Where(range => range.WasOutside))
        {
            yield return $"The fitted {range.Part.Key} is outside its old range, "
                + "so a proof for the old config does not cover this board.";
        }

        var kept = ranges
            .Select(range => range.Part)
            .Where(part => allowance.Keeps(part) && part.Range(config.Problem.Ranges) is not null)
            .ToList();
        if (kept.Count > 0)
        {
            yield return $"Not narrowed: {string.Join(" and ", kept.Select(part => part.Key))}, "
                + "which may differ in use. "
                + "For one that will not, and that goal.steps leaves out, pass --narrow PART.";
        }
    }

    private IEnumerable<string> Offsets() =>
        Enumerable
            .Range(0, 2)
            .Where(axis => Math.Abs(fit.SensorErrors[axis].Offset) > 0.002 * fit.Capture.Channel(axis).Max(Math.Abs))
            .Select(axis =>
                $"The {plant.States[axis]} channel has an offset of "
                + $"{Show(fit.SensorErrors[axis].Offset, plant.UnitOf(axis), 2)}, "
                + "which the fit allows for."
            );

    private IEnumerable<string> Doubts()
    {
        foreach (var estimate in fit.Parts.Where(estimate => !estimate.IsDetermined || estimate.Varied))
        {
            var range =
                $"from {Show(estimate.Lower, estimate.Part.Unit)} to {Show(estimate.Upper, estimate.Part.Unit)}";
            yield return estimate.Varied
                ? $"Stretches of the data disagree about {estimate.Part.Key}, so its range is widened: {range}."
                : $"The data cannot determine {estimate.Part.Key}: it could be anything {range}.";
        }

        if (
            fit.Capture.Coarseness > 0.25
            && fit.Parts.Any(estimate => estimate.Part.Required && estimate.Uncertainty > 0.05)
        )
        {
            yield return "The edges are known only roughly, which widens the ranges. Take 20 samples a cycle or more.";
        }

        if (fit.Capture.Edges == 0 && options is not null && fit.Capture.Modulation is null)
        {
            yield return "The switch never moved, or --columns has another column for its gate. "
                + "A gate swings by at least 0.5 V. "
                + "If the column holds duties, give the value for 100% with --full-duty.";
        }

        if (fit.Parts.Any(estimate => !estimate.IsDetermined))
        {
            var still =
                fit.Capture.Edges == 0 && options is null && fit.Capture.Modulation is null
                    ? "The switch never moved. "
                    : "";
            yield return $"{still}To narrow the ranges, {MoreData()}, or measure a part and pass --known PART.";
        }
    }

    private string MoreData()
    {
        if (wasExcited)
        {
            return fit.Capture.Edges == 0 && fit.Capture.Modulation is null
                ? "give the excitation room by widening goal.safe"
                : "run for more --steps, widen goal.safe";
        }

        return "capture longer while the duty varies"
            + (Pilots.CanExcite(config) ? " ('hil run --excite' does so)" : "");
    }

    private string? NoisySensor(int axis)
    {
        // A scope's noise says nothing about the device's own sensors.
        var residual = fit.Residuals[axis];
        if (options is not null || residual.Noise <= 2e-6 * config.Problem.Goal.Safe.Bounds.Magnitude(axis))
        {
            return null;
        }

        var allowed = config.Problem.Sensor.ErrorOf(axis);
        return residual.Noise > 1.1 * allowed || (residual.Rms < 1.2 * residual.Noise && residual.Largest > 2 * allowed)
            ? $"The {plant.States[axis]} sensor is noisier than sensor.error allows. "
                + $"Raise it to at least {Quantity.Format(residual.Largest, plant.UnitOf(axis), 2)}."
            : null;
    }
}
