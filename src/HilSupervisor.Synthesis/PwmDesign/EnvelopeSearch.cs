using System.Collections.Concurrent;
using HilSupervisor.Core;
using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmProof;

namespace HilSupervisor.Synthesis.PwmDesign;

/// <summary>Finds how high an envelope may reach, by proving it for the pieces that overshoot the most.</summary>
internal sealed class EnvelopeSearch(Problem problem, int? stalls, Job job)
{
    private const int Bisections = 6;

    // Well short of what the proof may use, since its worst piece is seldom a probe.
    private const int ProbeCuts = 8;

    // Counted in probes, of which a usual search takes about this many.
    private readonly Effort effort = new(job, "tuning", 4 * Bisections);
    private readonly List<PartBox[]> probes = ProbesOf(problem);
    private readonly ConcurrentDictionary<PartBox, PieceFlow> flows = [];

    /// <summary>The envelopes to try, the widest first.</summary>
    public IEnumerable<EnvelopeShape> Widest()
    {
        var safe = problem.Goal.Safe.Bounds;
        var floor = Math.Max(
            safe.Lower[1],
            problem.Plant.Converter!.Topology == Topology.Boost ? problem.Plant.Converter.Source : 0
        );
        foreach (var reach in new[] { EnvelopeShape.UsualReach(problem), 1 })
        {
            var low = floor;
            var high = safe.Upper[1];
            for (var round = 0; round < Bisections; round++)
            {
                var middle = (low + high) / 2;
                var holds = Holds(new(middle, reach));
                low = holds ? middle : low;
                high = holds ? high : middle;
            }

            for (var retreat = 0; retreat < 3; retreat++)
            {
                yield return new(Digits.Round(low - (0.04 * retreat * retreat * (low - floor)), 4), reach);
            }
        }
    }

    private bool Holds(EnvelopeShape shape)
    {
        var brief = new Brief(problem, shape.ToLaw(problem), stalls, job.Cancellation) { MostStepCuts = ProbeCuts };
        foreach (var batch in probes.ToArray().Chunk(2))
        {
            var failed = Array.IndexOf(effort.Map(batch, probe => Prove(brief, probe)), false);
            if (failed >= 0)
            {
                // It goes first next time, which cuts most trials short.
                probes.Remove(batch[failed]);
                probes.Insert(0, batch[failed]);
                return false;
            }
        }

        return true;
    }

    private static List<PartBox[]> ProbesOf(Problem problem) =>
        [
            .. Corners
                .Lively(problem)
                .Select(parts => GroupAt(problem, parts))
                .DistinctBy(group => string.Join(';', PartBox.Axes.Select(axis => group[0][axis]))),
        ];

    /// <summary>A corner about as wide as a cell, at both ends of the parts that step.</summary>
    private static PartBox[] GroupAt(Problem problem, Converter parts)
    {
        var corner = PartBox.Of(parts);
        PartBox[] boxes = [PartBox.Of(problem)];
        foreach (var axis in PartBox.Axes)
        {
            var upper = corner[axis].Middle > boxes[0][axis].Middle;
            var cuts = axis switch
            {
                PartAxis.Load => 2,
                PartAxis.Inductance or PartAxis.Capacitance or PartAxis.InductorResistance => 1,
                _ => 0,
            };
            PartBox End(PartBox box, bool top) =>
                Enumerable.Range(0, cuts).Aggregate(box, (part, _) => part.Half(axis, top));
            bool[] ends = PartBox.IsStepped(axis, problem.Goal.Steps) ? [false, true] : [upper];
            boxes = [.. boxes.SelectMany(box => ends.Select(top => End(box, top)))];
        }

        return boxes;
    }

    /// <summary>In one slice, among the parts that need the most duty.</summary>
    private (bool, long) Prove(Brief brief, PartBox[] boxes)
    {
        var group = new Group(brief);
        var slice = GroupSlices.SliceOf(brief, boxes[0]);
        for (var upper = false; slice.Range.Radius > GroupSlices.Widest * brief.Aim; upper = true)
        {
            slice = slice.Half(upper);
        }

        try
        {
            group.Prove(boxes.Select(box => FlowOf(brief, box)), slice);
            return (true, 1);
        }
        catch (UnprovedException)
        {
            return (false, 1);
        }
    }

    /// <summary>A flow does not depend on the law, so one serves every trial.</summary>
    private PieceFlow FlowOf(Brief brief, PartBox box) => flows.GetOrAdd(box, _ => new(brief, box, remembers: true));
}
