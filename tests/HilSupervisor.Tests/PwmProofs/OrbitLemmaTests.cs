using System.Runtime.Intrinsics;
using HilSupervisor.Core;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Synthesis.PwmCheck;
using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmOrbits;
using HilSupervisor.Synthesis.PwmSets;
using HilSupervisor.Tests.PwmProofs.Simulator;

namespace HilSupervisor.Tests.PwmProofs;

/// <summary>
/// The true orbits around a setpoint, and the runs around those, against the simulator. Most pieces are nearly a point,
/// so that a small slip cannot hide in their spread.
/// </summary>
public sealed class OrbitLemmaTests
{
    // Of the simulator's orbits.
    private const double Error = 1e-5;
    private const double Stride = 1.0 / 256;

    /// <summary>Each circuit where it conducts, at the edge, and where it idles for long.</summary>
    public static MatrixTheoryData<string, double> Circuits => new(["boost", "buck", "buck-boost"], [0.6, 1, 3]);

    [Theory]
    [MemberData(nameof(Circuits))]
    public void The_solver_and_the_checker_hold_every_orbit_and_every_move_between_two(string kind, double load)
    {
        foreach (var trial in Trials(kind, load))
        {
            AssertIn(At(trial.Setpoint.Duty.Centre, trial.Setpoint.Duty.Slopes, trial.Setpoint.Duty.Rest), trial.Duty);
            AssertIn(At(trial.Pivot.Duty.Value, trial.Pivot.Duty.Gradient, trial.Pivot.Duty.Error), trial.Duty);
            Interval At(double centre, Vector512<double> slopes, double rest) =>
                centre + Vector512.Dot(slopes, trial.Parts) + Interval.PlusOrMinus(rest);

            for (var round = 0; round < 4; round++)
            {
                var share = trial.Random.NextDouble();
                var from = trial.Random.Next(-12, 12);
                var to = from + trial.Random.Next(-3, 4);
                var one = trial.Orbits.Settled(trial.Duty + ((from + share) * Stride));
                var other = trial.Orbits.Settled(trial.Duty + ((to + share) * Stride));
                AssertIn(trial.Ranges.HeightsAt(from, share), one.V);
                AssertIn(trial.Terrain.VoltagesAt(from, share), one.V);
                AssertIn(trial.Ranges[from].Floor, -one.I);
                AssertIn(trial.Terrain[from].Floor, -one.I);
                AssertIn(trial.Ranges.Apart(from, to).I, one.I - other.I);
                AssertIn(trial.Ranges.Apart(from, to).V, one.V - other.V);
                AssertIn(trial.Terrain.Between(to, from).I, one.I - other.I);
                AssertIn(trial.Terrain.Between(to, from).V, one.V - other.V);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Circuits))]
    public void The_solver_and_the_checker_hold_every_run_around_an_orbit(string kind, double load) =>
        AssertRunsAreHeld(kind, load, tolerance: 0);

    [Theory]
    [MemberData(nameof(Circuits))]
    public void They_hold_the_runs_whose_source_pumps_the_ringing(string kind, double load) =>
        AssertRunsAreHeld(kind, load, tolerance: 0.002);

    private static void AssertRunsAreHeld(string kind, double load, double tolerance)
    {
        foreach (var trial in Trials(kind, load, tolerance))
        {
            var problem = trial.Piece.Problem;
            var cycles = problem.Pwm!.CyclesIn(problem.Period);
            var fans = new FanFlow(trial.Piece, largestMove: 0);
            var glider = new Glider(new Circuit(problem, trial.Pivot.Box), largestMove: 0);
            for (var round = 0; round < 6; round++)
            {
                var place = trial.Random.Next(-8, 8);
                var duty = trial.Duty + ((place + trial.Random.NextDouble()) * Stride);
                var orbit = trial.Orbits.Settled(duty);
                double Draw() => Math.Pow((2 * trial.Random.NextDouble()) - 1, 3);
                var start = (I: Math.Max(-orbit.I, Draw() / 2), V: Draw());
                var set = Polygon.Origin.Plus(new Patch(start.I, start.V));

                var solved = new OrbitFlow(trial.Piece, fans).Run(trial.Ranges[place], set);
                var checkedEnd = glider.Carry(trial.Terrain[place], set.Reach);
                var point = new Points();
                point.Add(start.I, orbit.V + start.V);
                var stalled = Polygon.Nothing();
                var checkedStall = Polygon.Nothing();
                fans.Stall(trial.Ranges[place], set.Extent.Length).Take(point, orbit.V, stalled);
                glider.Stall(trial.Terrain[place], set.Extent.Length).Cover([start], 0, checkedStall);

                var state = (I: orbit.I + start.I, V: orbit.V + start.V);
                for (var cycle = 1; cycle <= 4 * cycles; cycle++)
                {
                    var push = round % 3 == 0 || state.I >= orbit.I ? tolerance : -tolerance;
                    state = trial.Orbits.After(state, duty, push);
                    var e = (I: state.I - orbit.I, V: state.V - orbit.V);
                    if (cycle <= cycles)
                    {
                        AssertIn(solved.Valleys.I, e.I);
                        AssertIn(solved.Valleys.V, e.V);
                        AssertIn(checkedEnd.Valleys.I, e.I);
                        AssertIn(checkedEnd.Valleys.V, e.V);
                    }

                    if (cycle == cycles)
                    {
                        AssertIn(solved.End.Reach, e);
                        AssertIn(checkedEnd.End, e);
                    }

                    if (cycle % cycles == 0)
                    {
                        AssertIn(stalled, (e.I, state.V));
                        AssertIn(checkedStall, e);
                    }
                }
            }
        }
    }

    private static IEnumerable<Trial> Trials(string kind, double load, double tolerance = 0)
    {
        var more = FormattableString.Invariant($"\n[tolerance]\nsource = {tolerance}\n");
        var problem = HilConfig.Parse(SmallConverters.Idling(kind, load) + more, "idling.toml").Problem;
        var random = new Random(11);
        for (var count = 0; count < 24; count++)
        {
            var box = PartBox.Of(problem);
            for (var cut = random.Next(70); cut > 0; cut--)
            {
                box = box.Half(PartBox.Axes[random.Next(PartBox.Axes.Length)], random.Next(2) == 1);
            }

            double Place() => random.Next(4) == 0 ? (2 * random.NextDouble()) - 1 : (2 * random.Next(2)) - 1;
            double[] places = [.. PartBox.Axes.Select(_ => Place()), 0];
            var point = PartBox.Axes.Aggregate(box, (some, axis) =>
                some.With(axis, box[axis].Middle + (places[(int)axis] * box[axis].Radius))
            );
            var orbits = new SimulatedOrbits(point.Centre(problem.Plant.Converter!), problem.Pwm!.Frequency);
            yield return new(new PieceModel(problem, box), Vector512.Create(places), orbits, random);
        }
    }

    private static void AssertIn(Interval bounds, double value) =>
        Assert.InRange(value, bounds.Lower - Error, bounds.Upper + Error);

    private static void AssertIn(double[] reach, (double I, double V) point)
    {
        for (var side = 0; side < reach.Length; side++)
        {
            var (sine, cosine) = Math.SinCos(Math.Tau * side / reach.Length);
            Assert.InRange((cosine * point.I) + (sine * point.V), double.MinValue, reach[side] + Error);
        }
    }

    /// <summary>A piece as the solver and the checker model it, and one converter of it.</summary>
    private sealed class Trial
    {
        public Trial(PieceModel piece, Vector512<double> parts, SimulatedOrbits orbits, Random random)
        {
            Piece = piece;
            Parts = parts;
            Orbits = orbits;
            Random = random;
            Setpoint = Setpoint.Of(piece);
            Ranges = new DutyRanges(piece, Setpoint, Stride, fewest: 1);
            var circuit = new Circuit(piece.Problem, new([.. PartBox.Axes.Select(axis => piece.Box[axis])]));
            Pivot = Pivot.Of(circuit);
            Terrain = new Terrain(circuit, Pivot, Stride, narrowest: 1);
            Duty = orbits.DutyFor(Setpoint.Voltage, Setpoint.Duty.Centre);
        }

        public PieceModel Piece { get; }

        /// <summary>Where each lies in the piece, from -1 to 1.</summary>
        public Vector512<double> Parts { get; }

        public SimulatedOrbits Orbits { get; }

        public Random Random { get; }

        public Setpoint Setpoint { get; }

        public DutyRanges Ranges { get; }

        public Pivot Pivot { get; }

        public Terrain Terrain { get; }

        /// <summary>The converter's own setpoint.</summary>
        public double Duty { get; }
    }
}
