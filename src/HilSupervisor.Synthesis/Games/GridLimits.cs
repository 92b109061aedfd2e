using System.Globalization;
using HilSupervisor.Core;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Problems;
using HilSupervisor.Synthesis.Robust;

namespace HilSupervisor.Synthesis.Games;

internal static class GridLimits
{
    /// <summary>Refuses, before anything is allocated, a grid that is too large.</summary>
    /// <param name="counts">Points per axis.</param>
    /// <param name="problem">Its modes and delay set the size of the tables.</param>
    /// <param name="copies">How many tables of this size will be alive at once.</param>
    /// <param name="key">The setting to blame.</param>
    /// <param name="remedy">What to do about it, given the factor by which every axis must be coarser.</param>
    public static int[] Check(double[] counts, Problem problem, double copies, string key, Func<double, string> remedy)
    {
        var modes = problem.Plant.ModeCount;
        var states = Numbers.Product(counts, start: new Layering(problem).Count);

        // Five bit sets go with each table, and their rows are padded to whole words.
        var bytes = states * ((copies * ControlTable.BytesPerState(modes)) + (5 * ((counts[0] / 8) + 8) / counts[0]));
        bytes += problem.Plant.Equations is null ? 0 : EquationAbstraction.Bytes(problem, counts);
        var memory = 0.75 * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        var excess = Math.Max(states / Grid.MostStates, bytes / memory);
        if (!(excess <= 1))
        {
            throw new InputException(
                new Objection(
                    key,
                    string.Create(
                        CultureInfo.InvariantCulture,
                        $"the grid would have {states:G3} states and need {bytes / (1 << 30):G3} GiB of memory; "
                            + $"the limits are {Grid.MostStates:N0} states and {memory / (1 << 30):F1} GiB. "
                            + $"{remedy(1.05 * Math.Pow(excess, 1.0 / counts.Length))}"
                    )
                )
            );
        }

        var whole = new int[counts.Length];
        for (var axis = 0; axis < counts.Length; axis++)
        {
            whole[axis] = (int)counts[axis];
        }

        return whole;
    }
}
