using HilSupervisor.Core.Switching;
using Sets = System.Collections.Generic.SortedDictionary<int, double[]>;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>Checks that from a cell's home every part of it is in the held band for good, and in time.</summary>
internal sealed class BandCheck(Case claims, double aim)
{
    // These sets differ a little from the solver's, so a leaf that just fails is cut further.
    private const int SpareCuts = 5;

    /// <param name="cuts">The cell's tree.</param>
    /// <param name="circuit">Its parts.</param>
    /// <param name="home">Its invariant sets.</param>
    /// <param name="path">Within them.</param>
    /// <param name="time">The timely commands that the claims leave for it.</param>
    public void Run(Cut cuts, Circuit circuit, Sets home, Excursion path, int time)
    {
        if (time < 0)
        {
            throw Late(-time);
        }

        if (Case.Holds(claims.Guarantee.Held, path) || claims.Problem.Goal.Target is null)
        {
            claims.Require(claims.Guarantee.Held, path, "closure", "the held band");
            return;
        }

        var idling = Window.Across(PwmModel.SteadyState.IdlingShifts(claims.Problem, new([.. circuit.Box.Axes])));
        var window = Window.Across(PwmModel.SteadyState.Shifts(claims.Problem, new([.. circuit.Box.Axes])));
        var narrowed = new Circuit(claims.Problem, circuit.Box, idling);
        var whole = new Part(new(claims, new(narrowed), window), narrowed.Transfer(circuit, home), time);
        if (cuts.Parts.Length == 0)
        {
            Check(cuts, whole, SpareCuts);
        }
        else
        {
            Halve(cuts, whole, SpareCuts);
        }
    }

    private static Refutation Late(int by) =>
        new("entry time", $"the sets need {by} more periods than are claimed, from rest or from a step");

    private void Halve(Cut cuts, Part part, int spare)
    {
        foreach (var (side, half) in cuts.Parts.Index())
        {
            var old = part.Explorer;
            var explorer = cuts.Code switch
            {
                ProofOutline.Slice => old.Half(null, side),
                ProofOutline.IdlingSlice => new Explorer(
                    claims,
                    new(new Circuit(claims.Problem, old.Circuit.Box, old.Circuit.Idling.Half(side))),
                    old.Window
                ),
                _ => old.Half(cuts.Code, side),
            };
            if (!explorer.Window.IsEmpty && !explorer.Circuit.Idling.IsEmpty)
            {
                Check(half, new(explorer, explorer.Circuit.Transfer(old.Circuit, part.Start), part.Time), spare);
            }
        }
    }

    private void Check(Cut cuts, Part part, int spare)
    {
        var explorer = part.Explorer;
        var line = new Timeline(explorer, claims.Grain, part.Start);
        if (cuts.Parts.Length > 0)
        {
            var handover = line.WhileNarrowing();
            Halve(cuts, part with { Start = line.Stages[handover], Time = part.Time - handover }, spare);
            return;
        }

        var held = claims.Guarantee.Held;
        var (_, path) = Timeline.Invariant(explorer, claims.Grain, line.Finish(aim, briskly: true).Stages[^1]);
        var needed = line.Paths.FindLastIndex(early => !Case.Holds(held, early)) + 1;
        if (Case.Holds(held, path) && needed <= part.Time)
        {
            return;
        }

        if (spare == 0)
        {
            claims.Require(held, path, "closure", "the held band");
            throw Late(needed - part.Time);
        }

        byte[] order = [ProofOutline.Slice, Ranges.Inductor, Ranges.Conductance, Ranges.Capacitor, Ranges.Source];
        Halve(new(order[SpareCuts - spare], [Cut.Leaf, Cut.Leaf]), part, spare - 1);
    }

    private sealed record Part(Explorer Explorer, Sets Start, int Time);
}
