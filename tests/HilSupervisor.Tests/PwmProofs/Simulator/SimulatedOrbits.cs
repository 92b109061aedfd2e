using HilSupervisor.Core;

namespace HilSupervisor.Tests.PwmProofs.Simulator;

/// <summary>The valleys of one converter at any duty, with the current scaled as the proofs have it.</summary>
internal sealed class SimulatedOrbits(Converter parts, double frequency)
{
    private const int Levels = 1 << 30;

    private readonly SwitchedBoard board = new(parts, new Pwm(frequency, Levels));
    private readonly double ohms = Math.Sqrt(parts.Inductance / parts.Capacitance);
    private (double I, double V) latest;

    /// <summary>One cycle later, with the source off by a share.</summary>
    public (double I, double V) After((double I, double V) valley, double duty, double off = 0)
    {
        board.Parts = parts with { Source = parts.Source * (1 + off) };
        board.Current = valley.I / ohms;
        board.Voltage = valley.V;
        board.Run((int)Math.Round(duty * Levels), 1 - (duty / 2), 2 - (duty / 2), new Extent());
        return (ohms * board.Current, board.Voltage);
    }

    /// <summary>Where the duty leads.</summary>
    public (double I, double V) Settled(double duty)
    {
        for (var moved = 1.0; moved > 1e-10;)
        {
            var next = After(latest, duty);
            moved = Math.Abs(next.I - latest.I) + Math.Abs(next.V - latest.V);
            latest = next;
        }

        return latest;
    }

    /// <summary>The duty that settles at a voltage, by secants from a guess.</summary>
    public double DutyFor(double voltage, double guess)
    {
        var before = guess - 0.005;
        var missedBefore = Settled(before).V - voltage;
        for (var missed = Settled(guess).V - voltage; Math.Abs(missed) > 1e-6; missed = Settled(guess).V - voltage)
        {
            var step = missed * (guess - before) / (missed - missedBefore);
            before = guess;
            missedBefore = missed;
            guess -= step;
        }

        return guess;
    }
}
