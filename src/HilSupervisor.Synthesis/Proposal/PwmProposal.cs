using HilSupervisor.Core;
using HilSupervisor.Core.Config;
using HilSupervisor.Core.Plants;
using HilSupervisor.Core.Problems;
using HilSupervisor.Core.Switching;
using HilSupervisor.Core.Text;
using HilSupervisor.Synthesis.PwmAdvice;
using HilSupervisor.Synthesis.PwmDesign;
using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Synthesis.Proposal;

/// <summary>
/// Proposes a PWM config with ordinary assumptions. A first proof with a roomy goal shows what can be held. The goal is
/// then drawn in around that and proved again, so the controller is the one that the written config itself gives.
/// </summary>
/// <param name="Name">The config's name.</param>
/// <param name="Converter">The component values.</param>
/// <param name="Voltage">The wanted output.</param>
/// <param name="Frequency">Of the PWM.</param>
internal sealed record PwmProposal(string Name, Converter Converter, double Voltage, double Frequency)
{
    public const double UsualSpread = 0.2;
    public const double SensorShare = 0.005;

    private const double UsualWindow = 0.07;
    private const double WidestWindow = 0.15;
    private const double WindowStep = 0.0025;

    /// <summary>The range of L, C, the load and the resistances, as a share of the label.</summary>
    public double Spread { get; init; } = UsualSpread;

    /// <summary>Set when the user has fixed it.</summary>
    public double? Period { get; init; }

    /// <summary>Set when the user has fixed it.</summary>
    public int? Levels { get; init; }

    public double ShareOf(ConverterPart part)
    {
        if (part.Value(Converter) is not > 0)
        {
            return 0;
        }

        if (part == ConverterPart.Source)
        {
            return Spread / 4;
        }

        return part == ConverterPart.DiodeDrop ? Spread / 2 : Spread;
    }

    /// <exception cref="InputException">No law could hold this converter at the voltage.</exception>
    /// <exception cref="NoControllerException">No proof was found.</exception>
    public (HilConfig Config, Controller Controller) Find(Job job)
    {
        var (draft, first) = ProveRoomy(job with { Title = "Looking for a window" });
        var tight = Tightened(draft, first.Guarantee!).ToConfig();
        var second = PwmMethod
            .Search(tight.Problem, job with { Title = "Proving the window" }, draft.Effort)
            .Attempt.Controller;
        static int Stalls(Controller proved) => proved.Guarantee!.StallSteps ?? int.MaxValue;
        return second is not null && Stalls(second) >= Stalls(first) ? (tight, second) : (draft.ToConfig(), first);
    }

    /// <summary>The user gave flags and has no config yet, so the error names those.</summary>
    private static void Require(Objection? objection)
    {
        if (objection is null)
        {
            return;
        }

        var subject = objection.Key switch
        {
            "pwm.frequency" => "--pwm",
            "pwm.levels" => "--levels",
            "control.period" => "--period",
            "plant.diode_drop" => "--diode-drop",
            "goal.target" or "pwm.max_duty" => "--voltage",
            var key => key,
        };
        throw new InputException($"{subject}: {objection.Reason}");
    }

    private (PwmDraft, Controller) ProveRoomy(Job job)
    {
        var draft = FirstDraft();
        var problem = draft.ToConfig().Problem;
        var (attempt, law) = PwmMethod.Search(problem, job);
        while (attempt.Controller is null && draft.Window < WidestWindow)
        {
            draft = Eased(draft, attempt);
            problem = draft.ToConfig().Problem;
            (attempt, law) = PwmMethod.Search(problem, job, draft.Effort);
        }

        if (attempt.Controller is { } controller)
        {
            return (draft, controller);
        }

        var rehearsal = new Rehearsal(problem, law, job);
        throw new NoControllerException(
            $"no window around this output could be proved: {attempt.Failure}. "
                + (rehearsal.BreaksGoal ? $"{rehearsal.DescribeWorst()} " : "")
                + (Converter.InductorResistance == 0 ? "Give --inductor-resistance, which damps the circuit. " : "")
                + $"Try {(Period is null ? "" : "leaving out --period, or ")}a smaller --tolerance; "
                + "'hil identify' measures the parts, which lets it be small."
        );
    }

    /// <summary>
    /// More work if it ran out, unless the miss was wide; else the band that was proved; else a period in which more
    /// dies down.
    /// </summary>
    private PwmDraft Eased(PwmDraft draft, Attempt failed)
    {
        var proved = failed.Held.IsEmpty ? double.PositiveInfinity : WindowAround(failed.Held.ToBox());
        if (failed.RanOut && draft.Effort == 1 && (failed.Held.IsEmpty || proved < 1.5 * UsualWindow))
        {
            return draft with { Effort = 2 };
        }

        if (draft.Window == UsualWindow && proved + WindowStep < WidestWindow)
        {
            return draft with { Window = Math.Max(proved, UsualWindow) + WindowStep };
        }

        var longer = Math.Min(2 * draft.Pwm.CyclesIn(draft.Period), PwmRules.MostCycles) / Frequency;
        return draft with { Window = WidestWindow, Period = Period ?? longer };
    }

    private double WindowAround(Box held) =>
        WindowStep * Math.Ceiling(Math.Max(held.Upper[1] - Voltage, Voltage - held.Lower[1]) / Voltage / WindowStep);

    private PwmDraft FirstDraft()
    {
        var pwm = new Pwm(Frequency, Levels ?? PwmTiming.Levels(Converter, Frequency, Voltage), MaxDuty: 1);
        var sketch = Sketch(pwm);
        Require(PwmRules.Check(sketch, new(SynthesisMethod.Reachability)).FirstOrDefault());
        RequireVoltage(sketch);
        pwm = pwm with { MaxDuty = PwmTiming.MaxDuty(sketch, Voltage) };

        var peak = Corners
            .All(sketch)
            .Max(parts => SteadyState.PeakCurrent(parts, pwm, SteadyState.LevelFor(parts, pwm, Voltage) ?? 0));
        var impedance = Math.Sqrt(Converter.Inductance / Converter.Capacitance);
        var most = (2 * peak) + (0.1 * Voltage / impedance);
        var least = Converter.DiodeDrop is null ? -most : 0;
        var swing = (0.4 * Voltage) + Math.Min(peak * impedance, Voltage);
        var rest = PwmCircuit.RestOf(Converter).Voltage;
        var draft = new PwmDraft(this, pwm, Period ?? PwmTiming.Period(sketch, Voltage))
        {
            CurrentError = Digits.Round(0.02 * peak, 2),
            Safe = new(least, most, Math.Min((0.8 * rest) - (0.2 * Voltage), Voltage - swing), Voltage + swing),
            HeldCurrent = (least, most),
            Window = UsualWindow,
        };
        Require(Feasibility.Check(draft.ToConfig().Problem));
        return draft;
    }

    /// <summary>The converter with its ranges, before there is a goal.</summary>
    private Problem Sketch(Pwm pwm)
    {
        var ranges = PartRanges.None;
        foreach (var part in ConverterPart.All.Where(part => ShareOf(part) > 0))
        {
            var label = part.Value(Converter)!.Value;
            ranges = part.WithRange(ranges, new(label * (1 - ShareOf(part)), label * (1 + ShareOf(part))));
        }

        var anywhere = new Goal(GoalKind.Safety, new Region(new Box([0, 0], [1, 1])));
        return new(new Plant(Converter), anywhere, Period ?? (1 / Frequency))
        {
            Delay = 1,
            Pwm = pwm,
            Ranges = ranges,
        };
    }

    private void RequireVoltage(Problem sketch)
    {
        var pwm = sketch.Pwm! with { MaxDuty = PwmTiming.MaxDuty(sketch, Voltage) };
        var least = Corners.All(sketch).Max(parts => PwmCircuit.RestOf(parts).Voltage);
        var most = Corners
            .All(sketch)
            .Min(parts => Enumerable.Range(0, pwm.MaxLevel + 1).Max(level => SteadyState.Voltage(parts, pwm, level)));
        if (Voltage <= least || Voltage > most)
        {
            throw new InputException(
                $"This {Choice.NameOf(Converter.Topology)} converter cannot give {Quantity.Format(Voltage, Unit.Volt)} "
                    + $"with all parts in their ranges, only {Quantity.Format(least, Unit.Volt, 3)} to "
                    + $"{Quantity.Format(most, Unit.Volt, 3)}. Check --voltage and --kind, or lower --tolerance."
            );
        }
    }

    private PwmDraft Tightened(PwmDraft draft, PwmGuarantee proved)
    {
        var held = proved.Held;
        var window = Math.Min(draft.Window, WindowAround(held));
        var all = Excursion.Hull(new[] { held, proved.Startup, proved.Step ?? held }.Select(Excursion.Of));
        all.Add(all.MostCurrent, Voltage * (1 + window));
        var safe = all.Widen(0.1 * all.ToBox().Width(0), 0.05 * Voltage);
        var floor = Converter.DiodeDrop is null ? double.NegativeInfinity : 0;
        var room = 0.05 * held.Width(0);
        return draft with
        {
            Safe = safe with { LeastCurrent = Math.Max(floor, safe.LeastCurrent) },
            HeldCurrent = (Math.Max(floor, held.Lower[0] - room), held.Upper[0] + room),
            Window = window,
        };
    }
}
