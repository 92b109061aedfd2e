using HilSupervisor.Core;
using HilSupervisor.Core.Switching;
using static HilSupervisor.Synthesis.PwmCheck.Supports;
using Sets = System.Collections.Generic.SortedDictionary<int, double[]>;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>The first valleys after a step in one quarter of a period, and the levels that may come next.</summary>
internal sealed record Struck(Circuit From, int Level, int Quarter, double[] Set, int First, int Last);

/// <summary>Carries sets across a step of the load or the source.</summary>
internal sealed class Steps(Case claims)
{
    private readonly Problem problem = claims.Problem;
    private readonly Drifts drifts = new(claims.Problem, claims.Problem.Goal.Steps);
    private readonly int[] quarters = QuartersOf(claims.Problem.Pwm!.CyclesIn(claims.Problem.Period));

    /// <summary>Until the step the state was in the target, if there is one.</summary>
    public List<Struck> Interrupt(Explorer explorer, Sets sets, ref Excursion path)
    {
        var circuit = explorer.Circuit;
        var push = new[] { Converter.Closed, Converter.Open }
            .Select(drifts.OfPhase)
            .Max(drift =>
                double.Hypot(drift.Volts * circuit.ToScaled[0].High, drift.Amperes * circuit.ToScaled[1].High)
            );
        var jolt =
            (push * circuit.Cycle * (1 + (0.5 * claims.Law.LargestChange / problem.Pwm!.Levels))) + circuit.Rounding;
        var misread = jolt + (problem.Sensor.MeasuresOutputVoltage ? 2 * claims.Error[1] : 0);
        var found = new List<Struck>();
        foreach (var (level, set) in sets)
        {
            int[] next = [level, .. explorer.Answers(level, set, misread).SelectMany(one => one.Levels.ToArray())];
            var orbit = circuit[level].Valley[1];
            var start = set;
            foreach (var (quarter, cycles) in quarters.Index())
            {
                var carried = explorer.Carrier.Carry(circuit[level], start, cycles, sweep: true);
                var valleys = problem.Goal.Target is { } target
                    ? explorer.Carrier.Slab(carried.Swept!, target.Lower[1] - orbit.High, target.Upper[1] - orbit.Low)
                    : carried.Swept;
                if (valleys is not null)
                {
                    path.Add(explorer.PathOf(level, BoxOf(start) | BoxOf(valleys), jolt));
                    found.Add(new(circuit, level, quarter, Inflate(valleys, jolt), next.Min(), next.Max()));
                }

                start = carried.End;
            }
        }

        return found;
    }

    /// <summary>The sets at the first sample after a step, and the path until then.</summary>
    public (Sets Sets, Excursion Path) Land(Explorer explorer, List<Struck> found)
    {
        var circuit = explorer.Circuit;
        var sets = new Sets();
        var path = Excursion.None;
        foreach (var same in found.GroupBy(one => one.Level))
        {
            double[]? soFar = null;
            foreach (var (quarter, cycles) in quarters.Index())
            {
                if (soFar is not null)
                {
                    var onward = explorer.Carrier.Carry(circuit[same.Key], soFar, cycles, sweep: false);
                    path.Add(explorer.PathOf(same.Key, onward.Valleys));
                    soFar = onward.End;
                }

                var starts = same.Where(one => one.Quarter == quarter)
                    .Select(one => circuit.Transfer(one.From, one.Level, one.Set, problem.Goal.Steps))
                    .ToList();
                if (starts.Count > 0)
                {
                    var within = explorer.Carrier.Carry(circuit[same.Key], starts.Aggregate(Join), cycles, sweep: true);
                    path.Add(explorer.PathOf(same.Key, within.Valleys));
                    soFar = Join(soFar, within.Swept!);
                }
            }

            explorer.Hand(same.Key, soFar!, same.Min(one => one.First), same.Max(one => one.Last), sets);
        }

        return (explorer.WithStalls(sets), path);
    }

    /// <summary>The path from a step until some commands have come in time.</summary>
    public Excursion Peaks(Explorer explorer, List<Struck> found, int periods)
    {
        var (sets, landing) = Land(explorer, found);
        return Excursion.Hull([landing, .. new Timeline(explorer, claims.Grain, sets).Extend(periods).Paths]);
    }

    private static int[] QuartersOf(int cycles) =>
        [.. Enumerable.Range(0, 4).Select(k => ((k + 1) * cycles / 4) - (k * cycles / 4)).Where(length => length > 0)];
}
