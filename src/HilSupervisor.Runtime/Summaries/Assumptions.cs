using HilSupervisor.Core;
using HilSupervisor.Core.Plants;
using HilSupervisor.Runtime.Compliance;
using HilSupervisor.Runtime.Compliance.Findings;
using HilSupervisor.Runtime.Live;
using HilSupervisor.Runtime.Loop;
using HilSupervisor.Runtime.Results;
using static System.FormattableString;

namespace HilSupervisor.Runtime.Summaries;

/// <summary>
/// Lists what a run's guarantee rests on, and what the run showed of each. What it cannot observe is trusted, and never
/// said to have held.
/// </summary>
internal sealed class Assumptions(RunSetup setup, RunStatus status)
{
    private readonly Problem problem = setup.Problem;
    private readonly Tally tally = status.Tally;

    public Assumption[] List()
    {
        var isProved = setup.Controller is not null;
        Assumption?[] all =
        [
            isProved ? Model() : null,
            Sensors(),
            isProved && (problem.HoldsBetweenSamples || !problem.IsExact) ? Unseen() : null,
            isProved ? Inputs() : null,
            isProved && problem.Goal.Steps != SteppedParts.None ? Steps() : null,
            setup.Predicts ? Prediction() : null,
            !setup.Lockstep && !setup.OnDevice ? Timing() : null,
            setup.TimesDevice ? Clock() : null,
            tally.Enveloped > 0 && tally.Goal.EntryBound is not null ? Entry() : null,
            new(
                "samples",
                "The supervisor sees every period.",
                Seen(tally.LostSamples == 0),
                Invariant($"{tally.LostSamples} lost")
            ),
        ];
        return [.. all.OfType<Assumption>()];
    }

    private static Assumption Trusted(string name, string statement, string why) =>
        new(name, statement, null, why) { Trusted = true };

    private bool? Seen(bool held) => tally.Steps == 0 ? null : held;

    private static Assumption Unseen() =>
        Trusted(
            "unseen",
            "The model also holds between samples, and in what is smaller than the sensor error.",
            "a plant only just outside its model could cross a boundary there without a sample showing it"
        );

    private Assumption Model()
    {
        var statement = PlantStatement();
        if (tally.ModelBreak is { } broken)
        {
            var first = new Wording(problem).Full(broken);
            return new(
                "model",
                statement,
                false,
                Invariant($"{tally.OffModel} of {tally.ModelChecks} steps did not fit; {first}")
            );
        }

        if (tally.Enveloped > 0)
        {
            return Trusted("model", statement, "only the first step of each envelope could be compared with the model");
        }

        var detail = Invariant($"{tally.ModelChecks} steps were compared with the model");
        return new("model", statement, tally.ModelChecks == 0 ? null : true, detail);
    }

    private string PlantStatement()
    {
        var tolerances = problem.Tolerances;
        var bands = ConverterPart
            .All.Where(part => part.Tolerance(tolerances) > 0)
            .Select(part => Invariant($"{part.Key.Replace('_', ' ')} {100 * part.Tolerance(tolerances):G4}%"))
            .Concat(
                (problem.Plant.Equations?.Parameters ?? [])
                    .Select((parameter, index) => (parameter.Name, Share: tolerances.OfParameter(index)))
                    .Where(band => band.Share > 0)
                    .Select(band => Invariant($"{band.Name} {100 * band.Share:G4}%"))
            )
            .Concat(
                tolerances.Disturbance.Select(
                    (bound, axis) => Invariant($"a disturbance of {bound:G4} on {problem.Plant.States[axis]}")
                )
            );
        if (problem.Pwm is not null)
        {
            var varying = tolerances.IsExact ? "" : $", give or take its tolerance ({string.Join(", ", bands)})";
            return $"Each part keeps one value within its range{varying}.";
        }

        return tolerances.IsExact
            ? "The plant is exactly its model."
            : $"The plant is within its tolerances ({string.Join(", ", bands)}).";
    }

    private Assumption Sensors()
    {
        var accuracy = problem.Sensor.Error.All(error => error == 0)
            ? "exact"
            : $"within their error ({StateVector.Describe(problem.Sensor.Error.AsSpan(), problem.Plant)})";
        var statement = $"The sensors are {accuracy}.";
        return tally.ModelBreak is { Suspect.IsSensor: true } broken
            ? new("sensors", statement, false, Invariant($"a reading at step {broken.Step} cannot be right"))
            : Trusted(
                "sensors",
                statement,
                "a wrong gain or offset can look like a healthy plant; check them against a meter"
            );
    }

    private Assumption Inputs()
    {
        var noun = problem.Inputs.Noun;
        var statement = $"The device applies a {noun} that the controller allows, in every period.";
        var detail = Invariant($"{tally.DisallowedModes} {noun}s not allowed");
        if (tally is { Enveloped: > 0, DisallowedModes: 0 })
        {
            return Trusted("modes", statement, $"{detail}; only the last of each envelope was seen");
        }

        if (tally is { DisallowedModes: > 0, Violation: null, Doubt: null })
        {
            detail += "; each was a prediction, and the model shows those periods to have been safe all the same";
        }

        return new("modes", statement, Seen(tally.DisallowedModes == 0), detail);
    }

    private Assumption Steps() =>
        Trusted(
            "steps",
            $"Only the {problem.Goal.Steps.ToString().ToLowerInvariant().Replace(", ", " and ")} "
                + "may step, within range, and only once the converter has settled.",
            $"{Wording.Count(tally.Goal.Steps, "step")} seen; a small one, or one between envelopes, does not show"
        );

    private Assumption Prediction() =>
        new(
            "prediction",
            "The controller has no delay and the device has its own clock, "
                + "so each mode is chosen for the predicted next state. That is exact only for an exact model.",
            Seen(tally.FirstMisprediction is null),
            tally.FirstMisprediction is { } step
                ? Invariant($"the first wrong choice was at step {step}{WhyItStands()}")
                : "every choice was also allowed at the measured state"
        );

    private Assumption Timing()
    {
        var detail = Invariant($"{tally.LateCommands} late, at most {tally.LongestStall} in a row");
        if (problem.Pwm is not null)
        {
            var longest = setup.Controller?.Guarantee?.StallSteps;
            var limit = longest is null ? "any number of periods" : Wording.Count(longest.Value, "period");
            var statement = $"The device keeps its level while commands are late, which may be for {limit} in a row.";
            return new("timing", statement, Seen(!(tally.LongestStall > longest)), detail);
        }

        return new(
            "timing",
            "Each command reaches the device within one period. "
                + "Until a late one does, the device follows a plan predicted on the model.",
            Seen(tally.LateCommands == 0),
            tally.LateCommands == 0 ? detail : detail + WhyItStands()
        );
    }

    private string WhyItStands() =>
        tally is { Violation: null, Doubt: null }
            ? "; no harm came of it: each mode was checked afterwards, and was allowed or shown to be safe"
            : "";

    private Assumption Clock()
    {
        const string statement = "The device keeps the period that it announced.";
        var pace = status.Link.Pace;
        var detail = Invariant($"{100 * pace.Share:F0}% of the announced rate, by the host's clock");
        return pace switch
        {
            { IsKnown: false } => Trusted("clock", statement, "the run was too short to time it"),
            { IsWrong: true } => new("clock", statement, false, detail),
            { IsOff: true } => Trusted("clock", statement, $"{detail}; a simulated device on a busy machine does that"),
            _ => new("clock", statement, true, detail),
        };
    }

    private Assumption Entry() =>
        Trusted(
            "entry",
            "The state keeps its bound for entry, and does not leave the target before an envelope has shown entry.",
            tally.Goal.BoundWasHidden
                ? "the bound fell inside an envelope; protocol 2, or a faster link, would end one there"
                : "an envelope does not tell when its extremes were taken"
        );
}
