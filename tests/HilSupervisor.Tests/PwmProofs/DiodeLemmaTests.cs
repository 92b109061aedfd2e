using System.Runtime.Intrinsics;
using HilSupervisor.Core;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Synthesis.PwmCheck;
using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmSets;
using HilSupervisor.Tests.PwmProofs.Simulator;

namespace HilSupervisor.Tests.PwmProofs;

/// <summary>
/// One period of sets near zero current, against simulated runs from inside them. A closed loop has so much slack that
/// it would hide a small slip here.
/// </summary>
public sealed class DiodeLemmaTests
{
    // Of the simulator's integration.
    private const double Error = 2e-6;

    [Theory]
    [InlineData("boost")]
    [InlineData("buck")]
    [InlineData("buck-boost")]
    public void The_solver_and_the_checker_hold_every_run_that_blocks_conducts_or_does_both(string kind)
    {
        var problem = HilConfig.Parse(SmallConverters.Idling(kind), "idling.toml").Problem;
        var random = new Random(7);
        var blocked = 0;
        var conducting = 0;
        for (var trial = 0; trial < 1200; trial++)
        {
            var box = PartBox.Of(problem);
            for (var cut = random.Next(70); cut > 0; cut--)
            {
                box = box.Half(PartBox.Axes[random.Next(PartBox.Axes.Length)], random.Next(2) == 1);
            }

            var piece = new PieceModel(problem, box);
            var level = piece[random.Next(20, 170)];

            // Runs take off again only at the edge of discontinuous conduction, so half of the trials go there.
            var atEdge = trial % 2 == 1;
            while (atEdge && !level.Orbit.IsExact && level.Level < 190 && !piece[level.Level + 1].Orbit.IsExact)
            {
                level = piece[level.Level + 1];
            }
            if (level.Orbit.IsExact)
            {
                continue;
            }

            var size = atEdge ? 0.15 : 1;
            var start = new Patch(Span(random, 0, size / 2), Span(random, -size / 2, size));
            var cycles = random.Next(2, atEdge ? 14 : 40);
            var set = Polygon.Origin.Plus(start);
            var passage = new PeriodFlow(piece, remembers: false).Run(level, set, cycles, sweep: false);
            var circuit = new Circuit(problem, new([.. PartBox.Axes.Select(axis => box[axis])]));
            var carried = new Carrier(circuit).Carry(circuit[level.Level], set.Reach, cycles, sweep: false);
            for (var run = 0; run < 30; run++)
            {
                var valleys = Simulate(piece, level, start, cycles, random);
                AssertInside(passage.End.Reach, passage.Valleys.I, passage.Valleys.V, valleys);
                AssertInside(carried.End, carried.Valleys.I, carried.Valleys.V, valleys);
                blocked += valleys[^1].I == 0 ? 1 : 0;
                conducting += valleys[^1].I > 0 && valleys.Skip(1).Any(valley => valley.I == 0) ? 1 : 0;
            }
        }

        Assert.True(blocked > 500 && conducting > 50, $"{blocked} ended blocked, and {conducting} conducted again.");
    }

    private static Interval Span(Random random, double least, double most)
    {
        double Draw() => least + ((most - least) * random.NextDouble());
        var from = random.Next(3) == 0 ? 0 : Draw();
        var to = random.Next(3) == 0 ? from : Draw();
        return new(Math.Min(from, to), Math.Max(from, to));
    }

    private static List<(double I, double V)> Simulate(
        PieceModel piece,
        LevelModel level,
        Patch start,
        int cycles,
        Random random
    )
    {
        double Place() => random.Next(4) == 0 ? (2 * random.NextDouble()) - 1 : (2 * random.Next(2)) - 1;
        double[] places = [.. Enumerable.Range(0, 8).Select(_ => Place())];
        var point = PartBox.Axes.Aggregate(piece.Box, (box, axis) =>
            box.With(axis, box[axis].Middle + (places[(int)axis] * box[axis].Radius))
        );
        var parts = point.Centre(piece.Problem.Plant.Converter!);
        var ohms = Math.Sqrt(parts.Inductance / parts.Capacitance);
        var orbit = level.Valley.V.Centre + Vector512.Dot(level.Valley.V.Slopes, Vector512.Create(places));
        var board = new SwitchedBoard(parts, piece.Problem.Pwm!)
        {
            Current = Math.Max(0, start.I.Middle + (Place() * start.I.Radius)) / ohms,
            Voltage = orbit + start.V.Middle + (Place() * start.V.Radius),
        };
        var valley = 1 - (piece.Problem.Pwm!.DutyOf(level.Level) / 2);
        List<(double, double)> valleys = [(ohms * board.Current, board.Voltage - orbit)];
        for (var cycle = 0; cycle < cycles; cycle++)
        {
            board.Run(level.Level, valley, valley + 1, new Extent());
            valleys.Add((ohms * board.Current, board.Voltage - orbit));
        }

        return valleys;
    }

    private static void AssertInside(double[] end, Interval currents, Interval voltages, List<(double I, double V)> run)
    {
        foreach (var (i, v) in run)
        {
            Assert.InRange(i, currents.Lower - Error, currents.Upper + Error);
            Assert.InRange(v, voltages.Lower - Error, voltages.Upper + Error);
        }

        for (var side = 0; side < end.Length; side++)
        {
            var (sine, cosine) = Math.SinCos(Math.Tau * side / end.Length);
            Assert.InRange((cosine * run[^1].I) + (sine * run[^1].V), double.MinValue, end[side] + Error);
        }
    }
}
