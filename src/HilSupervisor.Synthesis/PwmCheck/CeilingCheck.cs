using HilSupervisor.Core.Switching;
using Sets = System.Collections.Generic.SortedDictionary<int, double[]>;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>
/// Checks the peaks of an envelope's steps. Those from a home's top levels are halved until they fit.
/// </summary>
internal sealed class CeilingCheck(Case claims, Steps steps)
{
    /// <summary>The timely commands for which a run must have been in its home before a step.</summary>
    public const int Lead = 3;

    /// <summary>After these, the peaks are over.</summary>
    public const int Periods = 4;

    private readonly (int? Axis, bool IsAfter)[] order =
    [
        .. PwmModel.StepCuts.For(claims.Problem).Select(cut => ((int?)cut.Axis, cut.IsAfter)),
    ];

    public void Run(IReadOnlyList<(Explorer Explorer, Sets Home)> cells)
    {
        var move = claims.Law.LargestChange;
        var jolted = Excursion.None;
        var low = new List<Struck>();
        foreach (var (explorer, home) in cells)
        {
            // From rest, no run gets to the top levels within the lead.
            var first = Math.Max(home.Keys.Last() - (4 * move), (Lead * move) + 1);
            low.AddRange(steps.Interrupt(explorer, Only(home, level => level < first), ref jolted));
            var top = new Top(explorer.Circuit, Only(home, level => level >= first - (Lead * move)), first);
            var found = Narrow(top, explorer);
            foreach (var (after, _) in cells)
            {
                Check(top, explorer, found, after, cuts: 0);
            }
        }

        claims.RequireStep(jolted);
        foreach (var (explorer, _) in cells)
        {
            claims.RequireStep(steps.Peaks(explorer, low, Periods));
        }
    }

    private static Sets Only(Sets sets, Func<int, bool> keeps) =>
        new(sets.Where(entry => keeps(entry.Key)).ToDictionary());

    private (List<Struck> States, Excursion Jolted) Narrow(Top top, Explorer explorer)
    {
        var start = explorer.Circuit.Transfer(top.Circuit, top.Sets);
        var narrowed = new Timeline(explorer, claims.Grain, start).Extend(Lead).Stages[Lead];
        var jolted = Excursion.None;
        return (steps.Interrupt(explorer, Only(narrowed, level => level >= top.First), ref jolted), jolted);
    }

    private void Check(
        Top top,
        Explorer before,
        (List<Struck> States, Excursion Jolted) found,
        Explorer after,
        int cuts
    )
    {
        var path = Excursion.Hull([found.Jolted, steps.Peaks(after, found.States, Periods)]);
        if (claims.FitsStep(path) || cuts == order.Length)
        {
            claims.RequireStep(path);
            return;
        }

        // A part that steps has two values, which are halved one at a time. Any other has one.
        var (axis, isAfter) = order[cuts];
        var differs = axis is { } part && Ranges.Steps(part, claims.Problem.Goal.Steps);
        for (var half = 0; half < 2; half++)
        {
            var old = differs && isAfter ? before : before.Half(axis, half);
            var fresh = differs && !isAfter ? after : after.Half(axis, half);
            if (!old.Window.IsEmpty)
            {
                Check(top, old, old == before ? found : Narrow(top, old), fresh, cuts + 1);
            }
        }
    }

    /// <summary>The sets of a home that can lead to the levels from <paramref name="First"/> up.</summary>
    private sealed record Top(Circuit Circuit, Sets Sets, int First);
}
