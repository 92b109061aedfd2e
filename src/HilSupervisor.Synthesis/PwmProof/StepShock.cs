using HilSupervisor.Core;
using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmSets;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>
/// The first valley after a step in one stretch of a period, and the levels that the next period may have.
/// </summary>
internal sealed record Interrupted(int Stretch, Anchored Valleys, LevelRange Next);

/// <summary>Carries sets across a step of the load or the source, which may fall at any instant.</summary>
internal static class StepShock
{
    /// <summary>The periods after a step that a leaf bounds afresh. They hold its peaks.</summary>
    public const int Periods = 2;

    private const int Stretches = 4;

    /// <summary>
    /// The cycle in which a step falls is the old circuit's with a disturbance, and so ends near one of its valleys.
    /// The next level was chosen from a reading that the step may have reached already.
    /// </summary>
    /// <param name="loop">The parts before the step.</param>
    /// <param name="sets">Their states at the sample before it.</param>
    /// <param name="path">Takes in that cycle.</param>
    public static List<Interrupted> Interrupt(SetLoop loop, LevelSets sets, ref Excursion path)
    {
        var piece = loop.Flow.Piece;
        var brief = loop.Brief;
        var jolt = JoltOf(piece, brief.Law);
        var misread = jolt + (piece.Problem.Sensor.MeasuresOutputVoltage ? 2 * brief.VoltageError : 0);
        var all = new List<Interrupted>();
        foreach (var (level, set) in sets.ByLevel)
        {
            var choices = loop.Choices(level, set, misread).Select(choice => choice.Allowed).ToList();
            var first = choices.Select(allowed => allowed.First).Append(level).Min();
            var last = choices.Select(allowed => allowed.Last).Append(level).Max();
            var start = set;
            foreach (var (stretch, cycles) in StretchesOf(loop.Flow).Index())
            {
                var passage = loop.Flow.Period.Run(piece[level], start, cycles, sweep: true);
                if (Settled(loop, level, passage.Swept!) is { } valleys)
                {
                    path.Add(loop.Visit(level, start.Extent.Hull(valleys.Extent), jolt));
                    all.Add(new(stretch, Anchored.Of(piece, level, valleys.Grow(jolt)), new(first, last - first + 1)));
                }

                start = passage.End;
            }
        }

        return all;
    }

    /// <summary>The states at the first sample after a step, however much of the period was left.</summary>
    /// <param name="loop">The parts after the step.</param>
    /// <param name="before">Where it found the converter.</param>
    /// <param name="path">Takes in the rest of that period.</param>
    public static LevelSets Land(SetLoop loop, IEnumerable<Interrupted> before, ref Excursion path)
    {
        var flow = loop.Flow;
        var landed = new Gathering();
        foreach (var alike in before.GroupBy(one => one.Valleys.Level))
        {
            var level = flow.Piece[alike.Key];
            Polygon? carried = null;
            foreach (var (stretch, cycles) in StretchesOf(flow).Index())
            {
                var start = alike
                    .Where(one => one.Stretch == stretch)
                    .Select(one => flow.Adopt(one.Valleys, loop.Brief.Problem.Goal.Steps))
                    .Aggregate((Polygon?)null, (all, one) => one.Hull(all));
                var earlier = carried is null ? null : flow.Period.Run(level, carried, cycles, sweep: false);
                var within = start is null ? null : flow.Period.Run(level, start, cycles, sweep: true);
                path.Add(earlier is null ? Excursion.None : loop.Visit(alike.Key, earlier.Valleys));
                path.Add(within is null ? Excursion.None : loop.Visit(alike.Key, within.Valleys));
                carried = within?.Swept!.Hull(earlier?.End) ?? earlier?.End;
            }

            var first = alike.Min(one => one.Next.First);
            loop.Switch(alike.Key, carried!, new(first, alike.Max(one => one.Next.Last) - first + 1), landed);
        }

        return landed.ToSets(flow.Stalled);
    }

    /// <summary>Holds the paths from a step until some commands have come in time.</summary>
    public static Excursion Peaks(SetLoop loop, IEnumerable<Interrupted> before, int periods)
    {
        var shock = Excursion.None;
        var sets = Land(loop, before, ref shock);
        for (var period = 0; period < periods; period++)
        {
            sets = loop.Next(sets, out var path);
            shock.Add(path);
        }

        return shock;
    }

    /// <summary>
    /// The cycles in each stretch of a period. Taken as one, a period would add the ringing of its start to a step at
    /// its end.
    /// </summary>
    private static IEnumerable<int> StretchesOf(PieceFlow flow) =>
        Enumerable.Range(0, Stretches).Select(k => (flow.Period.Cycles + k) / Stretches).Where(cycles => cycles > 0);

    /// <summary>A step waits for the held band, and that lies in the target. Null if no valley does.</summary>
    private static Polygon? Settled(SetLoop loop, int level, Polygon valleys)
    {
        if (loop.Flow.Piece.Problem.Goal.Target is not { } target)
        {
            return valleys;
        }

        var orbit = loop.Flow.Piece[level].Valley.V;
        return loop.Flow.Period.Cut(valleys, target.Lower[1] - orbit.Upper, target.Upper[1] - orbit.Lower);
    }

    private static double JoltOf(PieceModel piece, PwmLaw law)
    {
        var problem = piece.Problem;
        double Push(int position)
        {
            var push = piece.Scale(Disturbance.Of(problem, position, problem.Goal.Steps));
            return Math.Sqrt((push.I * push.I) + (push.V * push.V));
        }

        // The pulse around a sample can be longer than the new level's.
        var longest = piece.CycleTime * (1 + (problem.Pwm!.DutyOf(law.LargestChange) / 2));
        return (longest * Math.Max(Push(Converter.Closed), Push(Converter.Open))) + piece.Pad;
    }
}
