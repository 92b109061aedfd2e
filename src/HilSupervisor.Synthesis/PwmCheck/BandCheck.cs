using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Switching;
using Sets = System.Collections.Generic.SortedDictionary<int, double[]>;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>Checks that from a cell's home every part of it is in the held band for good, and in time.</summary>
/// <param name="claims">The band.</param>
/// <param name="cell">The parts.</param>
/// <param name="home">Their invariant sets.</param>
/// <param name="homePath">Within those.</param>
/// <param name="time">The timely commands that the claims leave for it.</param>
internal sealed class BandCheck(Case claims, Circuit cell, Sets home, Excursion homePath, int time)
{
    // These sets differ a little from the solver's, so a leaf that just fails is cut further.
    private static readonly byte[] SpareCuts =
    [
        ProofOutline.Slice,
        Ranges.Inductor,
        Ranges.Conductance,
        Ranges.Capacitor,
        Ranges.Source,
    ];

    public void Run(Cut cuts)
    {
        if (time < 0)
        {
            throw Late(-time);
        }

        if (Case.Holds(claims.Guarantee.Held, homePath) || claims.Problem.Goal.Target is null)
        {
            claims.Require(claims.Guarantee.Held, homePath, "closure", "the held band");
        }
        else if (Check(cuts, new(cell.Box, new(0, 1), null, 0), 0) is { } failure)
        {
            throw failure;
        }
    }

    private static Refutation Late(int by) =>
        new("entry time", $"the sets need {by} more periods than are claimed, from rest or from a step");

    /// <summary>A part holds if it does itself, or if both its halves do.</summary>
    /// <returns>Why it does not, if not.</returns>
    private Refutation? Check(Cut cuts, Part part, int spare)
    {
        var way = Follow(part, isDirect: false);
        var onward = way is null ? part with { Skipped = part.Skipped + 1 } : part with { Start = way.Handover };
        Refutation? Itself() =>
            Judge(way) is { } failure && Judge(Follow(part, isDirect: true)) is not null ? failure : null;
        if (cuts.Parts.Length > 0)
        {
            return CheckHalves(cuts, onward, spare) is { } failure && Itself() is not null ? failure : null;
        }

        var own = Itself();
        return own is null || spare == SpareCuts.Length
            ? own
            : CheckHalves(new(SpareCuts[spare], [Cut.Leaf, Cut.Leaf]), onward, spare + 1);
    }

    private Refutation? CheckHalves(Cut cuts, Part part, int spare)
    {
        var (least, most) = part.Fraction;
        var middle = part.Fraction.Middle;
        Part Half(int side) =>
            cuts.Code == ProofOutline.Slice
                ? part with
                {
                    Fraction = side == 0 ? new(least, middle) : new(middle, most),
                }
                : part with
                {
                    Box = part.Box.Half(cuts.Code, side),
                };
        return Check(cuts.Parts[0], Half(0), spare) ?? Check(cuts.Parts[1], Half(1), spare);
    }

    /// <summary>Null if its sets show nothing, or are not worth following.</summary>
    private Way? Follow(Part part, bool isDirect)
    {
        var start = isDirect ? null : part.Start;
        try
        {
            var circuit = new Circuit(claims.Problem, part.Box);
            var pivot = part.Start?.Pivot.Box == part.Box ? part.Start.Pivot : Pivot.Of(circuit);
            var stations = new Stations(claims, circuit, pivot, (home.Keys, homePath), part.Fraction);

            // Orbits that rise all through two bounds that overlap pass the pivot's voltage only once.
            var (least, most) = stations.Terrain[0].Gain.V;
            var isRough = most > 2.6 * least || pivot.Duty.Error * most > 0.03 * claims.Aim;
            if (
                !(least > 0) || (start is null ? isRough && !isDirect && part.Skipped < 5 : !pivot.Touches(start.Pivot))
            )
            {
                return null;
            }

            var loop = new Homing(claims, stations, usesBins: isDirect || start is not null);
            var line = new Timeline(
                loop,
                claims.Grain,
                start is null ? loop.From(cell, home) : loop.From(start.Parcels)
            );
            line.Finish(claims.Aim, briskly: true, grace: start is null ? 12 : 0);
            var lead = start?.Time ?? 0;
            var narrowed = line.WhileNarrowing();
            return new(loop, line, lead, new(pivot, loop.Pack(line.Stages[narrowed]), lead + narrowed));
        }
        catch (Refutation)
        {
            return null;
        }
    }

    private Refutation? Judge(Way? way)
    {
        var held = claims.Guarantee.Held;
        try
        {
            var path = way is null ? homePath : Timeline.Invariant(way.Loop, claims.Grain, way.Line.Stages[^1]).Path;
            claims.Require(held, path.Within(homePath), "closure", "the held band");
            var needed =
                way!.Lead + way.Line.Paths.FindLastIndex(early => !Case.Holds(held, early.Within(homePath))) + 1;
            return needed <= time ? null : Late(needed - time);
        }
        catch (Refutation failure)
        {
            return failure;
        }
    }

    /// <summary>
    /// Some of the cell's parts, where they start if not in the home, and the ancestors not followed.
    /// </summary>
    private sealed record Part(Ranges Box, Interval Fraction, Baton? Start, int Skipped);

    private sealed record Baton(Pivot Pivot, Parcel[] Parcels, int Time);

    private sealed record Way(Homing Loop, Timeline Line, int Lead, Baton Handover);
}
