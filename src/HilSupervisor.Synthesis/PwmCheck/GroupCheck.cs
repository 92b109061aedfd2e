using HilSupervisor.Core;
using HilSupervisor.Core.Switching;
using static HilSupervisor.Synthesis.PwmCheck.Supports;
using Sets = System.Collections.Generic.SortedDictionary<int, double[]>;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>Checks the start-up and the steps of cells between which a step can lead.</summary>
internal sealed class GroupCheck(Case claims)
{
    private const int ShockPeriods = 2;
    private readonly Steps steps = new(claims);

    // An envelope's slices have the same cells, and ask much the same of them.
    private readonly Dictionary<string, Carrier> carriers = [];

    private Problem Problem => claims.Problem;

    private PwmGuarantee Guarantee => claims.Guarantee;

    /// <param name="tree">The slices, each with its cells.</param>
    /// <param name="box">The parts.</param>
    public void Run(Cut tree, Ranges box)
    {
        var measure = Window.Across(PwmModel.SteadyState.LastingShifts(Problem, new([.. box.Axes])));
        Run(tree, box, tree.Code == ProofOutline.Slice ? measure : Window.All);
    }

    private void Run(Cut tree, Ranges box, Window window)
    {
        if (tree.Code == ProofOutline.Slice)
        {
            Run(tree.Parts[0], box, window.Half(0));
            Run(tree.Parts[1], box, window.Half(1));
            return;
        }

        Home[] homes = [.. tree.Parts[0].Pieces(box).Select(cell => FromRest(cell.Node, cell.Box, box, window))];
        var recoveries = Problem.Goal.Steps == SteppedParts.None ? null : ThroughSteps(homes);
        foreach (var (index, home) in homes.Index())
        {
            var entry = home.Startup.FirstInside(home.Sets);
            home.Startup.Paths.Take(entry)
                .Append(home.Path)
                .ToList()
                .ForEach(path => claims.Require(Guarantee.Startup, path, "safety", "the start-up"));
            var time = Math.Min(
                Guarantee.EntrySteps - entry,
                Guarantee.RecoverySteps - recoveries?[index] ?? int.MaxValue
            );
            new BandCheck(claims, home.Explorer.Circuit, home.Sets, home.Path, time).Run(home.Cuts.Parts[0]);
        }
    }

    private Home FromRest(Cut cuts, Ranges box, Ranges group, Window window)
    {
        var key = string.Join(';', box.Axes.Select(axis => (axis.Lower, axis.Upper)));
        if (!carriers.TryGetValue(key, out var carrier))
        {
            carriers[key] = carrier = new(new Circuit(Problem, box), remembers: Problem.Goal.Target is null);
        }

        var circuit = carrier.Circuit;
        var explorer = new Explorer(claims, carrier, window.Into(box, group));
        var conductance = box[Ranges.Conductance];
        var isBoost = Problem.Plant.Converter!.Topology == Topology.Boost;
        if (isBoost && !(circuit.Off.Drive[0].Low > 0))
        {
            throw new Refutation("model", "the diode's drop is not below the source");
        }

        var voltage = isBoost ? circuit.Off.Drive[0] * (1 + (box[Ranges.Winding] * conductance)).Inverse() : 0;
        var off = Jets.Minus([voltage * conductance, voltage], circuit[0].Valley);
        var rest = circuit.Scaled([
            off[0].PlusOrMinus(claims.Problem.Sensor.ErrorOf(0)),
            off[1].PlusOrMinus(claims.Problem.Sensor.ErrorOf(1)),
        ]);
        var start = explorer.WithStalls(new Sets { [0] = Shift(new double[Sides], rest.Grown(circuit.Rounding)) });
        var home = new Home(cuts, explorer, new Timeline(explorer, claims.Grain, start));
        home.Widen(SeedOf(home), claims.Grain);
        return home;
    }

    /// <summary>Any seed is sound that holds a stage of the start-up. What it has besides only saves rounds.</summary>
    private Sets SeedOf(Home home)
    {
        var explorer = home.Explorer;
        if (Problem.Goal.Target is null)
        {
            var parts = explorer.Circuit.Box.Middle(Problem.Plant.Converter!);
            var free = PwmModel.SteadyState.FreeLevels(Problem, claims.Law, parts).TakeWhile(explorer.IsUnderCeiling);
            var all = new Sets(home.Startup.Stages[0]);
            free.ToList().ForEach(level => Explorer.Add(all, level, new double[Sides]));
            return explorer.WithStalls(all);
        }

        var seed = new Sets(home.Startup.Finish(claims.Aim).Stages[^1]);
        var stride = claims.Law.Stride;
        var last = Problem.Goal.Steps == SteppedParts.None ? 0 : claims.Law.MaxLevel;
        for (var level = seed.Keys.Last() + stride; level <= last; level += stride)
        {
            var limit = explorer.LimitOf(level);
            if (explorer.Answers(level, limit, 0).All(answer => answer.Levels.Last < level))
            {
                break;
            }

            seed[level] = limit;
        }

        return seed;
    }

    /// <returns>For each cell, the timely commands from a step until the next may come.</returns>
    private int[] ThroughSteps(Home[] homes)
    {
        for (var round = 0; round < 14; round++)
        {
            var jolted = Excursion.None;
            var found = homes.SelectMany(home => steps.Interrupt(home.Explorer, home.Sets, ref jolted)).ToList();
            var grown = homes.Count(home => Follow(home, found));
            if (grown == 0)
            {
                claims.RequireStep(jolted);
                CheckPeaks(homes, found);
                var lead = Problem.Goal.Target is null ? CeilingCheck.Lead : 0;
                return [.. homes.Select(home => home.Ways.Max(way => way.FirstInside(home.Sets)) + 1 + lead)];
            }
        }

        throw new Refutation("closure", "the sets do not come back after a step");
    }

    /// <summary>Takes the landings that have not been followed yet into the home.</summary>
    /// <returns>Whether it grew.</returns>
    private bool Follow(Home home, List<Struck> found)
    {
        (var landed, home.Landing) = steps.Land(home.Explorer, found);
        var start = new Sets();
        foreach (var (level, set) in Timeline.Without(landed, home.Followed))
        {
            start[level] = home.Followed[level] = Inflate(set, 2 * claims.Grain);
        }

        var way = new Timeline(home.Explorer, claims.Grain, start).Finish(claims.Aim, home.Sets, briskly: true);
        home.Ways.Add(way);
        var strays = way.FirstInside(home.Sets) < 0;
        if (strays)
        {
            home.Widen(way.Stages[^1], claims.Grain);
        }

        return strays;
    }

    private void CheckPeaks(Home[] homes, List<Struck> found)
    {
        var early = Problem.Goal.Target is null ? CeilingCheck.Periods : ShockPeriods;
        foreach (var home in homes)
        {
            home.Ways.SelectMany(way => way.Paths.Skip(early)).Append(home.Path).ToList().ForEach(claims.RequireStep);
            if (Problem.Goal.Target is not null)
            {
                var known = Excursion.Hull([home.Landing, .. home.Ways.SelectMany(way => way.Paths.Take(early))]);
                CheckShock(home.Cuts.Parts[1], home.Explorer.Circuit.Box, found, known);
            }
        }

        if (Problem.Goal.Target is null)
        {
            new CeilingCheck(claims, steps).Run([.. homes.Select(home => (home.Explorer, home.Sets))]);
        }
    }

    /// <summary>The first periods after a step: as they stand, or else for each half.</summary>
    private void CheckShock(Cut cuts, Ranges box, List<Struck> found, Excursion? known = null)
    {
        if (known is { } path && claims.FitsStep(path))
        {
            return;
        }

        if (cuts.Parts.Length == 0)
        {
            var explorer = new Explorer(claims, new(new Circuit(Problem, box)), Window.All);
            claims.RequireStep(steps.Peaks(explorer, found, ShockPeriods));
            return;
        }

        CheckShock(cuts.Parts[0], box.Half(cuts.Code, 0), found);
        CheckShock(cuts.Parts[1], box.Half(cuts.Code, 1), found);
    }

    /// <summary>A cell's invariant sets, and the ways into them.</summary>
    private sealed record Home(Cut Cuts, Explorer Explorer, Timeline Startup)
    {
        public Sets Sets { get; private set; } = [];

        public Excursion Path { get; private set; } = Excursion.None;

        /// <summary>The starts of <see cref="Ways"/>.</summary>
        public Sets Followed { get; } = [];

        public List<Timeline> Ways { get; } = [];

        /// <summary>From a step until the next sample.</summary>
        public Excursion Landing { get; set; } = Excursion.None;

        public void Widen(Sets more, double grain)
        {
            (Sets, var path) = Timeline.Invariant(Explorer, grain, more, Sets);
            Path = Excursion.Hull([Path, path]);
        }
    }
}
