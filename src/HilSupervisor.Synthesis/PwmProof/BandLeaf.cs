using System.Collections.Immutable;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmOrbits;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>
/// The held band of a part of a cell. Parts never change, so each half of it goes on from its sets, which are smaller
/// than the cell's and so quicker to follow.
/// </summary>
internal sealed record BandLeaf(Piece Piece, CellProof Cell) : ILeaf<BandLeaf>
{
    private const int MostCuts = 18;
    private const int MostFailures = 8;
    private const int PhaseCut = ProofOutline.Slice;

    // Beyond this ratio of slopes, or this share of the aim, a piece is cut before it is followed from the home.
    private const double VagueSlopes = 2.6;
    private const double VagueSetpoint = 0.03;

    // Sets that start in the home first grow, since their orbits are known only roughly.
    private const int WaitFromHome = 12;

    /// <summary>Holds every path in the end.</summary>
    public Excursion Held { get; private init; } = Cell.HomePath;

    /// <summary>As <see cref="Places"/> has it.</summary>
    public Interval Phase { get; private init; } = new(0, 1);

    /// <summary>Less than none before the whole cell has been followed.</summary>
    public int Cuts { get; private init; } = -1;

    /// <summary>It was followed all the way from the home, as closely as can be.</summary>
    public bool IsDirect { get; private init; }

    /// <summary>How many in a row, of it and its ancestors, could not be followed.</summary>
    private int Failures { get; init; }

    /// <summary>Where its halves start; null for the cell's home.</summary>
    private Handover? Start { get; init; }

    /// <summary>The timely commands from the cell's home to the first entry of <see cref="Approach"/>.</summary>
    private int Lead { get; init; }

    /// <summary>Per kind of cut, how far to believe its guessed cost. One that gained little is tried less.</summary>
    private ImmutableArray<double> Trust { get; init; } = [.. Enumerable.Repeat(1.0, PhaseCut + 1)];

    private (int Cut, double Cost) Latest { get; init; }

    private Excursion[] Approach { get; init; } = [];

    public static BandLeaf Of(CellProof cell) => new(new Piece(cell.Box), cell);

    /// <summary>
    /// The timely commands from the home until the state stays in a band that holds <see cref="Held"/>.
    /// </summary>
    public int StepsInto(Excursion band) => Lead + Array.FindLastIndex(Approach, path => !path.IsInside(band)) + 1;

    public BandLeaf[]? Halve(Brief brief)
    {
        if (Cuts < 0)
        {
            return [this with { Cuts = 0 }];
        }

        var ofPhase = Failures > 0 ? 0 : Phase.Radius * Cell.Grid.Stride * brief.VoltsPerLevel;
        double[] costs = [.. Cutting.Costs(brief, Piece.Box, Purpose.Band), ofPhase];
        if (Failures == MostFailures || Cuts == MostCuts || costs.Sum() < brief.Precision)
        {
            return null;
        }

        var cut = costs.Index().MaxBy(entry => entry.Item * Trust[entry.Index]).Index;
        var child = this with { Cuts = Cuts + 1, Latest = (cut, costs[cut]) };
        return cut == PhaseCut
            ? child.HalvePhase()
            : [.. Piece.Halve((PartAxis)cut).Select(half => child with { Piece = half })];
    }

    public BandLeaf[] HalveBox(Brief brief)
    {
        var axis = Cutting.Costliest(Cutting.Costs(brief, Piece.Box, Purpose.Band));
        return [.. Piece.Halve(axis).Select(half => this with { Piece = half })];
    }

    public BandLeaf[] HalvePhase()
    {
        var halves = Piece.HalveSlice();
        return
        [
            this with
            {
                Piece = halves[0],
                Phase = new(Phase.Lower, Phase.Middle),
            },
            this with
            {
                Piece = halves[1],
                Phase = new(Phase.Middle, Phase.Upper),
            },
        ];
    }

    /// <summary>To be followed again from the home, without the time that its ancestors lost.</summary>
    public BandLeaf Direct() => this with { Start = null, IsDirect = true };

    public (BandLeaf Leaf, long Work) Prove(Brief brief)
    {
        BandLoop? loop = null;
        var work = 300L;
        try
        {
            var piece = new PieceModel(brief.Problem, Piece.Box);
            var setpoint = Start?.Box == Piece.Box ? Start.Setpoint : Setpoint.Of(piece);
            work += Start?.Box == Piece.Box ? 0 : 80 * setpoint.Tries;
            loop = LoopFor(brief, new Places(brief, piece, setpoint, Cell.Grid, Phase), setpoint);
            return (loop is null ? Failed() : Follow(loop, setpoint), work + (loop?.Work ?? 1000));
        }
        catch (UnprovedException)
        {
            return (Failed(), work + (loop?.Work ?? 0));
        }
    }

    private BandLeaf Failed() => this with { Failures = Failures + 1 };

    /// <summary>Null where the sets could prove nothing, or halves would do much better.</summary>
    private BandLoop? LoopFor(Brief brief, Places places, Setpoint setpoint)
    {
        var slope = places.Slope;
        var isSameDuty = slope.Lower > 0 && Start?.Setpoint.Meets(setpoint, Piece.Box, Start.Box) != false;
        var isVague =
            slope.Upper > VagueSlopes * slope.Lower || setpoint.Duty.Rest * slope.Upper > VagueSetpoint * brief.Aim;
        if (!isSameDuty || (isVague && Start is null && Failures < MostFailures - 3))
        {
            return null;
        }

        // The way in from the home is long, and shelves gain little on it.
        return new(brief, places, isAbsolute: places.IsKinked, hasShelves: Start is not null || IsDirect);
    }

    private BandLeaf Follow(BandLoop loop, Setpoint setpoint)
    {
        var chain = Start is null
            ? new Chain(loop, loop.Adopt(Cell.Home), inHaste: true, wait: WaitFromHome)
            : new Chain(loop, loop.Adopt(Start.Sets), inHaste: true);
        var steps = chain.StepsShrinking();
        var held = Chain.Close(loop, chain.Last).Path.Within(Cell.HomePath);
        var gained = Held.MostVoltage - Held.LeastVoltage - (held.MostVoltage - held.LeastVoltage);
        var wasted = Cuts > 0 && gained < Latest.Cost / 2;
        var lead = Start?.Steps ?? 0;
        return this with
        {
            Held = held,
            Failures = 0,
            Trust = wasted ? Trust.SetItem(Latest.Cut, Trust[Latest.Cut] / 4) : Trust,
            Start = new(Piece.Box, setpoint, loop.Keep(chain[steps]), lead + steps),
            Lead = lead,
            Approach = [.. chain.Paths.Select(path => path.Within(Cell.HomePath))],
        };
    }

    /// <summary>The sets of a box of parts, some timely commands after the cell's home.</summary>
    private sealed record Handover(PartBox Box, Setpoint Setpoint, Shelved[] Sets, int Steps);
}
