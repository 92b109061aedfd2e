using HilSupervisor.Core;
using HilSupervisor.Core.Config;
using HilSupervisor.Core.Plants;
using HilSupervisor.Core.Switching;
using HilSupervisor.Core.Text;
using HilSupervisor.Synthesis.PwmDesign;

namespace HilSupervisor.Synthesis.Proposal;

/// <summary>The choices of a proposed PWM config, and its text.</summary>
internal sealed record PwmDraft(PwmProposal Wish, Pwm Pwm, double Period)
{
    public double CurrentError { get; init; }

    public Excursion Safe { get; init; }

    /// <summary>The target's currents; its voltages come from <see cref="Window"/>.</summary>
    public (double Least, double Most) HeldCurrent { get; init; }

    /// <summary>Half the target's height, as a share of the voltage.</summary>
    public double Window { get; init; }

    public int Effort { get; init; } = 1;

    public HilConfig ToConfig() =>
        HilConfig.Parse((ToText() + EffortText()).ReplaceLineEndings("\n"), $"{Wish.Name}.toml");

    private string EffortText() =>
        Effort == 1 ? "" : $"\n[synthesis]\neffort = {Effort}   # the proof needs more than the usual work\n";

    private string ToText()
    {
        var kind = Choice.NameOf(Wish.Converter.Topology);
        var voltage = Wish.Voltage;
        var summary = $"{Quantity.Format(voltage, Unit.Volt)} within {Quantity.Format(Window, Unit.Fraction)}";
        var target = new Box([HeldCurrent.Least, voltage * (1 - Window)], [HeldCurrent.Most, voltage * (1 + Window)]);
        var ranges = ConverterPart
            .All.Where(part => Wish.ShareOf(part) > 0)
            .Select(part => $"{part.Key} = {TomlText.Of(Wish.ShareOf(part), Unit.Fraction, 6)}");
        var steps = Wish.Spread > 0 ? "[\"load\"]" : "[]";
        var pace = Period < PwmMethod.ShortestHostPeriod ? ", and too short for a PC: run it on the device" : "";
        return $"""
            # Holds a {kind} converter at {summary}, from rest.
            # A controller exists for this file as written. After a change, 'hil synth' says whether one still does.
            name = {ProblemWriter.Quote(Wish.Name)}

            [plant]
            kind = "{kind}"
            {TomlText.Parts(Wish.Converter)}

            # Each part is constant, but could be anywhere in its range: a share of its label, or [least, most].
            [range]
            {string.Join("\n", ranges)}

            # The duty is level / levels. Your timer must have this many.
            [pwm]
            frequency = {TomlText.Of(Pwm.Frequency, Unit.Hertz, 12)}
            levels = {Pwm.Levels}
            max_duty = {TomlText.Of(Pwm.MaxDuty, Unit.Fraction)}

            # The guarantee needs sensors at least this good, noise and quantisation together. Put in your own figures.
            [sensor]
            voltage = "output"   # measured across the load
            error = {TomlText.Pair(CurrentError, PwmProposal.SensorShare * voltage, 3)}

            # Each set is [[least, most current], [least, most voltage]]. Your parts must bear all of the safe set.
            [goal]
            kind = "reach-and-stay"
            safe = {TomlText.Pairs(Safe.ToBox(), 3)}
            target = {TomlText.Pairs(target, 8)}
            steps = {steps}   # once the converter has settled, these may jump to anywhere in their range

            [control]
            period = {TomlText.Of(Period, Unit.Second, 12)}   # {Pwm.CyclesIn(Period)} PWM cycles{pace}
            delay = 1   # the level chosen from one sample takes effect at the next

            """;
    }
}
