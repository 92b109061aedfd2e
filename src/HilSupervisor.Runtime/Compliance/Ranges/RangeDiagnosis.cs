using System.Runtime.Intrinsics;
using HilSupervisor.Core;
using HilSupervisor.Core.Plants;
using HilSupervisor.Runtime.Compliance.Model;
using HilSupervisor.Runtime.Loop;

namespace HilSupervisor.Runtime.Compliance.Ranges;

/// <summary>Guesses why no parts within the ranges explain a period, by trying each cause on it.</summary>
internal sealed class RangeDiagnosis(RunSetup setup, Leeway leeway, Witness witness)
{
    // A part is tried from an eighth of its value to eight times, in steps of about 2%.
    private const int StepsPerDoubling = 32,
        Doublings = 3;

    // No one part is to blame if the best leaves the period this many times its room away.
    private const double Hopeless = 4;

    // Nor is one if a channel is this far off while the other is where it should be.
    private const double Wild = 12;

    // The inductor and the capacitor seldom change, so they must fit this much better than the source or the load.
    private const double Prejudice = 2;

    // At a lower duty an open switch changes too little to be told from anything else.
    private const double TellingDuty = 0.15;

    private static readonly double[] Instants = [0, 0.4, 0.6, 0.75, 0.9];

    private readonly Problem problem = setup.Problem;
    private readonly PartSpace space = new(setup.Problem);
    private Lineup? lineup;
    private bool isWild,
        lookedOpen,
        isOpen;

    public void BeginIncident() => lineup = new(problem, leeway, witness);

    /// <param name="period">With its room filled in.</param>
    /// <param name="axis">The channel that is furthest off.</param>
    /// <param name="stillChannels">Bit k is set if channel k has been reading exactly the same.</param>
    /// <param name="isFirst">Whether all was well until this period.</param>
    public Suspect Find(in Transit period, int axis, int stillChannels, bool isFirst)
    {
        if (!double.IsFinite(Vector128.Sum(period.From + period.To)))
        {
            return new(SuspectKind.WildSensor, double.IsFinite(period.From[0] + period.To[0]) ? 1 : 0);
        }

        lineup!.Add(period);
        if (FitsSwitch(period, Converter.Open))
        {
            // A source that drops in mid-period can pass for an open switch once, unless a diode shows the difference.
            var isTelling = problem.Pwm!.DutyOf(period.Level) >= TellingDuty && !FitsWeakSource(period);
            var isBlocked = witness.Circuit.After(period.From, 0)[0] == 0;
            isOpen |= isTelling && (lookedOpen || isBlocked);
            lookedOpen = isTelling;
            return isOpen
                ? new(SuspectKind.StuckSwitch, Converter.Open)
                : Blame(ConverterPart.Source, Rivals.OpenSwitch | (lineup.Remaining() & Rivals.InvertedGate));
        }

        isOpen = lookedOpen = false;

        if (FitsSwitch(period, Converter.Closed))
        {
            // Without a diode, the ringing after a sag of the source can end as far out as a current that is clipped.
            var ringing = witness.Circuit.Parts.DiodeDrop is null ? Rivals.Source : Rivals.None;
            var rivals = period.Level == 0 ? Rivals.InvertedGate : ringing | (lineup.Remaining() & Rivals.InvertedGate);
            return new(SuspectKind.StuckSwitch, Converter.Closed, rivals);
        }

        var misfit = Vector128.Abs(period.Misfit(period.Predict(witness.Circuit)));
        var stuck = stillChannels & ((misfit[0] > 1 ? 1 : 0) | (misfit[1] > 1 ? 2 : 0));
        if (stuck != 0)
        {
            // A converter that never leaves its rest reads the same too.
            return Suspect.Stuck(stuck) with { Rivals = lineup.Remaining() & Rivals.OpenSwitch };
        }

        var causes = lineup.Remaining();
        var ofGate = causes & (Rivals.InvertedGate | Rivals.ExtraDelay);
        var (part, score) = LikeliestPart(period, isFirst);
        isWild = (isFirst || isWild) && (score > Hopeless || misfit[axis] > Wild) && misfit[1 - axis] <= 1;
        if (isWild && ofGate == Rivals.None)
        {
            return new(SuspectKind.WildSensor, axis, causes & Rivals.Source);
        }

        // One period cannot rule out a part that changed in the middle of it.
        return causes == ofGate && ofGate != Rivals.None && !isFirst ? Suspect.Gate(ofGate) : Blame(part, causes);
    }

    /// <summary>Some load explains almost anything, so it is a rival only of parts that seldom change.</summary>
    private static Suspect Blame(ConverterPart part, Rivals causes)
    {
        if (part == ConverterPart.Source)
        {
            causes &= ~(Rivals.Source | Rivals.Load);
        }
        else if (part == ConverterPart.Load)
        {
            causes &= ~Rivals.Load;
        }

        return new(SuspectKind.Part, Array.IndexOf(ConverterPart.All, part), causes);
    }

    /// <summary>
    /// A source that sags still drives some current in each pulse, and a switch that is open none, so this allows the
    /// current no more room than it must.
    /// </summary>
    private bool FitsSwitch(Transit period, int position)
    {
        var level = position == Converter.Open ? 0 : problem.Pwm!.Levels;
        if (period.Level == level || period.Spread != Vector128<double>.Zero)
        {
            return false;
        }

        // At level 0 an output voltage was taken to include the drop across the capacitor's resistance.
        var drop =
            period.Level == 0 && problem.Sensor.MeasuresOutputVoltage
                ? ConverterPart.CapacitorResistance.RangeIn(problem).Most * Math.Abs(period.To[0])
                : 0;
        period = period with { Level = level };
        period.Room = leeway.PerAxis(period, witness.Circuit) + Vector128.Create(0, drop);

        // A closed switch drives the current past what the sensor can read.
        var predicted = period.Predict(witness.Circuit)[0];
        if (period.To[0] > problem.Goal.Safe.Bounds.Upper[0] && predicted > period.To[0])
        {
            period.Room = period.Room.WithElement(0, double.PositiveInfinity);
        }

        return Fits(space, [period]);
    }

    private bool FitsWeakSource(Transit period)
    {
        var weak = new QuickCircuit(problem, witness.Circuit.Parts with { Source = witness.Circuit.Parts.Source / 2 });
        period.Room = leeway.PerAxis(period, weak);
        var freed = new PartSpace(problem, freed: ConverterPart.Source);
        var start = freed.PointOf(weak.Parts);
        return new PartSearch(freed, [period]).TryFrom(start, start) || Fits(freed, [period]);
    }

    private bool Fits(PartSpace within, IEnumerable<Transit> periods)
    {
        var start = within.PointOf(witness.Circuit.Parts);
        return new PartSearch(within, periods).TryFrom(start, start);
    }

    private (ConverterPart Part, double Score) LikeliestPart(Transit period, bool isFirst)
    {
        (ConverterPart Part, double Weight)[] suspects =
        [
            (ConverterPart.Source, 1),
            (ConverterPart.Load, 1),
            (ConverterPart.Inductance, Prejudice),
            (ConverterPart.Capacitance, Prejudice),
        ];
        return suspects
            .Select(one => (one.Part, Score: one.Weight * (0.25 + BestScore(one.Part, period, isFirst))))
            .MinBy(one => one.Score);
    }

    /// <summary>
    /// A source or a load can change in mid-period, and then the sample catches the converter ringing.
    /// </summary>
    private double BestScore(ConverterPart part, Transit period, bool isFirst)
    {
        var circuit = witness.Circuit;
        var instants = isFirst && (part == ConverterPart.Source || part == ConverterPart.Load) ? Instants : [0];
        return instants.Min(share =>
        {
            var before = (int)(share * circuit.Cycles);
            return BestScore(
                part,
                period with
                {
                    From = circuit.After(period.From, period.Level, before),
                },
                circuit.Cycles - before
            );
        });
    }

    private double BestScore(ConverterPart part, Transit period, int cycles)
    {
        var parts = witness.Circuit.Parts;
        double ScoreAt(int notch)
        {
            var value = part.Value(parts)!.Value * Math.Pow(2, (double)notch / StepsPerDoubling);
            var changed = new QuickCircuit(problem, part.WithValue(parts, value));
            var misfit = period.Misfit(changed.After(period.From, period.Level, cycles));
            return Math.Sqrt(Vector128.Dot(misfit, misfit));
        }

        const int Coarse = 8;
        var notches = Doublings * StepsPerDoubling / Coarse;
        var near = Enumerable.Range(-notches, (2 * notches) + 1).Select(notch => notch * Coarse).MinBy(ScoreAt);
        return Enumerable.Range(near - Coarse, (2 * Coarse) + 1).Min(ScoreAt);
    }
}
