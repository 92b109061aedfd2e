using System.Numerics;
using System.Runtime.CompilerServices;
using HilSupervisor.Core;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Core.Sets;

namespace HilSupervisor.Synthesis.Games;

/// <summary>
/// The two fixed points on a grid: the maximal safety controller, and the time-optimal controller by dynamic
/// programming.
/// A sweep reads only the result of the sweep before, so the outcome does not depend on the number of threads.
/// A choice leads to another layer. With a delay, the states move under their layer's mode, whatever the choice.
/// </summary>
internal sealed class Game
{
    /// <summary>A smaller game is over before other threads have started.</summary>
    private const int FewestTransitionsToShare = 1_000_000;

    private readonly Abstraction abstraction;
    private readonly Tiling tiling;
    private readonly Job job;
    private readonly ModeSet all;
    private readonly bool delayed;
    private readonly ControlTable table;
    private readonly int dwell;

    // Per layer of one leg: the modes to choose from, and the layer that each leads to.
    private readonly ModeSet[] permitted;
    private readonly int[][] nextLayer;

    // Per layer: the winning states, the states that may still flip, and those that flipped in this sweep.
    private readonly StateSet[] winning,
        undecided,
        flipped;
    private StateSet changedTiles,
        changingTiles;
    private Corridor corridor = null!;
    private bool shrinking;
    private int sweep;

    // Where the leg in hand starts in the table.
    private int origin;

    private Game(Abstraction abstraction, Problem problem, Job job)
    {
        this.abstraction = abstraction;
        this.job = job;
        delayed = problem.Delay > 0;
        dwell = problem.Dwell;
        var modeCount = abstraction.Flows.Count;
        all = ModeSet.All(modeCount);
        tiling = new Tiling(abstraction);
        var layering = new Layering(problem);
        table = new ControlTable(abstraction.Grid, layering.Count, modeCount);
        permitted = new ModeSet[layering.PerLeg];
        nextLayer = new int[layering.PerLeg][];
        for (var layer = 0; layer < permitted.Length; layer++)
        {
            permitted[layer] = layering.Choices(layer);
            nextLayer[layer] = new int[modeCount];
            for (var mode = 0; mode < modeCount; mode++)
            {
                nextLayer[layer][mode] = layering.Next(layer, mode + 1);
            }
        }

        winning = new StateSet[permitted.Length];
        undecided = new StateSet[permitted.Length];
        flipped = new StateSet[permitted.Length];
        changedTiles = new StateSet(tiling.Tiles);
        changingTiles = new StateSet(tiling.Tiles);
    }

    /// <param name="abstraction">The abstraction, which decides how sets are contracted or expanded.</param>
    /// <param name="problem">The goal and the delay.</param>
    /// <param name="job">Progress and cancellation.</param>
    public static ControlTable Solve(Abstraction abstraction, Problem problem, Job job)
    {
        var game = new Game(abstraction, problem, job);
        var goal = problem.Goal;
        if (goal.Kind == GoalKind.Visit)
        {
            game.Tour(goal);
            return game.table;
        }

        game.Start(goal.Target is null ? goal.Safe : new Region(goal.Target));
        if (goal.Kind != GoalKind.Reach)
        {
            game.Iterate(shrink: true, "holding");
        }

        if (goal.Kind != GoalKind.Safety)
        {
            game.Widen(goal.Safe);
            game.Iterate(shrink: false, "reaching");
        }

        return game.table;
    }

    /// <summary>
    /// Solves the legs from the last to the first, each into the part of its target from which the next one wins. To
    /// repeat, it goes round until the first leg's winning states stop shrinking.
    /// </summary>
    private void Tour(Goal goal)
    {
        var legStates = winning.Length * abstraction.Grid.Size;
        StateSet[]? next = null;
        while (true)
        {
            var assumed = next;
            for (var leg = goal.Targets.Length - 1; leg >= 0; leg--)
            {
                origin = leg * legStates;
                table.Fill(origin, legStates, ControlTable.Never, default(ModeSet));
                Start(new Region(goal.Targets[leg]), next);
                Widen(goal.Safe);
                Iterate(shrink: false, $"leg {leg + 1}");
                next = [.. winning];
            }

            // The last leg led into the states assumed, so it is enough that the first wins from all of them.
            if (!goal.Repeat || assumed?.Zip(winning).All(pair => pair.Second.Includes(pair.First)) == true)
            {
                return;
            }
        }
    }

    /// <summary>Every state in the region, and in the sets if given, starts out winning with every mode.</summary>
    private void Start(Region region, StateSet[]? within = null)
    {
        corridor = new Corridor(region);
        var whole = abstraction.StatesIn(region);
        var grid = abstraction.Grid;
        for (var layer = 0; layer < permitted.Length; layer++)
        {
            var inside = within is null ? whole : whole.Common(within[layer]);
            winning[layer] = inside.Copy();
            undecided[layer] = inside.Copy();
            flipped[layer] = new StateSet(grid);
            Admit(inside, layer);
        }
    }

    /// <summary>Fills the table a run of members at a time.</summary>
    private void Admit(StateSet states, int layer)
    {
        var grid = abstraction.Grid;
        var rowLength = grid.Counts[0];
        for (var row = 0; row < grid.Size / rowLength; row++)
        {
            var first = origin + (layer * grid.Size) + (row * rowLength);
            var start = states.Next(row, 0, member: true);
            while (start < rowLength)
            {
                var end = states.Next(row, start, member: false);
                table.Fill(first + start, end - start, 0, permitted[layer]);
                start = states.Next(row, end, member: true);
            }
        }
    }

    /// <summary>Lets the rest of a larger region try to reach what is winning so far.</summary>
    private void Widen(Region region)
    {
        corridor = new Corridor(region);
        var inside = abstraction.StatesIn(region).Words;
        for (var layer = 0; layer < permitted.Length; layer++)
        {
            var open = undecided[layer].Words;
            var won = winning[layer].Words;
            for (var word = 0; word < inside.Length; word++)
            {
                open[word] = inside[word] & ~won[word];
            }
        }
    }

    private void Iterate(bool shrink, string stage)
    {
        shrinking = shrink;
        sweep = 0;
        var isSmall = (long)table.States * abstraction.Flows.Count < FewestTransitionsToShare;
        void SweepBand(int band)
        {
            // One sweep of a large grid can take many seconds.
            if (band % 256 == 0)
            {
                job.Progress?.Report($"{job.Title}: {stage}, sweep {sweep}");
            }

            for (var group = 0; group < table.Words; group++)
            {
                SweepTiles(band, 0, tiling.Tiles.Counts[0], group, all.Word(group));
            }
        }

        do
        {
            sweep++;
            job.For(tiling.Bands.Length, SweepBand, alone: isSmall);
            (changedTiles, changingTiles) = (changingTiles, changedTiles);
            Array.Clear(changingTiles.Words);
            Commit();
        } while (!changedTiles.IsEmpty && (shrink || sweep < ControlTable.Never - 1));
    }

    /// <summary>
    /// Halves a run of tiles until it is clear which of them, and which of their modes, the last sweep can have
    /// affected. Modes come in groups of 32.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SweepTiles(int band, int column, int columns, int group, uint modes)
    {
        var rows = tiling.Bands[band];
        var firstMode = group * ModeSet.WordBits;
        modes =
            sweep == 1 ? modes : tiling.ModesThatMayLeadTo(changedTiles, rows[0], column, columns, firstMode, modes);
        if (modes == 0)
        {
            return;
        }

        if (columns > 1)
        {
            SweepTiles(band, column, columns / 2, group, modes);
            SweepTiles(band, column + (columns / 2), columns - (columns / 2), group, modes);
            return;
        }

        var changed = false;
        for (var layer = 0; !delayed && layer < permitted.Length; layer++)
        {
            changed |= SweepTile(layer, rows, column, group, modes & permitted[layer].Word(group));
        }

        for (var pending = delayed ? modes : 0; pending != 0; pending &= pending - 1)
        {
            var mode = firstMode + BitOperations.TrailingZeroCount(pending);
            for (var layer = mode * dwell; layer < (mode + 1) * dwell; layer++)
            {
                for (var next = 0; next < table.Words; next++)
                {
                    changed |= SweepTile(layer, rows, column, next, permitted[layer].Word(next));
                }
            }
        }

        if (changed)
        {
            changingTiles.Words[(band * changingTiles.WordsPerRow) + (column / StateSet.WordBits)] |= 1u << column;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private bool SweepTile(int layer, Tiling.Row[] rows, int column, int group, uint choices)
    {
        var changed = false;
        for (var row = 0; choices != 0 && row < rows.Length; row++)
        {
            changed |= SweepWord(layer, rows[row], column, group, choices);
        }

        return changed;
    }

    /// <returns>Whether a state was won or lost.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool SweepWord(int layer, Tiling.Row row, int column, int group, uint choices)
    {
        var word = (row.Number * winning[0].WordsPerRow) + column;
        var open = undecided[layer].Words[word];
        if (open == 0)
        {
            return false;
        }

        var grid = abstraction.Grid;
        var first = origin + (layer * grid.Size) + (row.Number * grid.Counts[0]) + (column * StateSet.WordBits);
        var indices = row.At(column * StateSet.WordBits);
        var leadsTo = nextLayer[layer];
        var pending = delayed ? layer / dwell : 0;
        var flips = 0u;
        for (; choices != 0; choices &= choices - 1)
        {
            var choice = (group * ModeSet.WordBits) + BitOperations.TrailingZeroCount(choices);
            var good = abstraction.LeadInto(
                delayed ? pending : choice,
                indices,
                open,
                winning[leadsTo[choice]],
                corridor
            );
            for (var bits = shrinking ? open & ~good : good; bits != 0; bits &= bits - 1)
            {
                var bit = BitOperations.TrailingZeroCount(bits);
                var modes = shrinking
                    ? table.ModesAt(first + bit, group) & ~(1u << choice)
                    : table.ModesAt(first + bit, group) | (1u << choice);
                table.SetModes(first + bit, modes, group);
                if (!shrinking || (modes == 0 && table.SetAt(first + bit).IsEmpty))
                {
                    table.Steps[first + bit] = shrinking ? ControlTable.Never : (ushort)sweep;
                    flips |= 1u << bit;
                }
            }
        }

        flipped[layer].Words[word] |= flips;
        return flips != 0;
    }

    private void Commit()
    {
        var marks = changedTiles.Words;
        for (var mark = 0; mark < marks.Length; mark++)
        {
            for (var bits = marks[mark]; bits != 0; bits &= bits - 1)
            {
                var column =
                    (mark % changedTiles.WordsPerRow * StateSet.WordBits) + BitOperations.TrailingZeroCount(bits);
                for (var layer = 0; layer < permitted.Length; layer++)
                {
                    var won = winning[layer].Words;
                    var open = undecided[layer].Words;
                    var flips = flipped[layer].Words;
                    foreach (var row in tiling.Bands[mark / changedTiles.WordsPerRow])
                    {
                        var word = (row.Number * winning[0].WordsPerRow) + column;
                        won[word] ^= flips[word];
                        open[word] ^= flips[word];
                        flips[word] = 0;
                    }
                }
            }
        }
    }
}
