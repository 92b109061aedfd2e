using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>A part of a cell with a bound of its own. A half that is not yet proved has its parent's.</summary>
internal interface ILeaf<TSelf>
    where TSelf : ILeaf<TSelf>
{
    /// <returns>Null when a cut can gain nothing.</returns>
    TSelf[]? Halve(Brief brief);

    /// <returns>It with its own bound, or with its parent's if its sets show nothing.</returns>
    (TSelf Leaf, long Work) Prove(Brief brief);
}

/// <summary>Cuts the leaves with the worst bounds, until they are good enough or the work is spent.</summary>
internal sealed class WorstFirst<T>(Brief brief, IEnumerable<T> roots, Func<T, double> badness)
    where T : ILeaf<T>
{
    // Enough to keep the cores busy. It is fixed, since the order of the cuts shapes the result.
    private const int Batch = 32;

    private readonly PriorityQueue<T, double> queue = new(roots.Select(root => (root, -badness(root))));

    public IEnumerable<T> Leaves => queue.UnorderedItems.Select(item => item.Element);

    public double Worst => queue.TryPeek(out _, out var priority) ? -priority : double.NegativeInfinity;

    /// <returns>The badness that is left.</returns>
    public double Improve(double enough, Effort effort)
    {
        for (var stuck = false; !stuck && !effort.IsSpent && Worst > enough;)
        {
            var batch = new List<T>();
            while (!stuck && batch.Count < Batch && Worst > enough)
            {
                var halves = queue.Peek().Halve(brief);
                stuck = halves is null;
                if (halves is not null)
                {
                    batch.AddRange(halves);
                    queue.Dequeue();
                }
            }

            // A leaf that cannot be cut ends the work only once it is the worst of all.
            stuck &= batch.Count == 0;
            queue.EnqueueRange(effort.Map(batch, leaf => leaf.Prove(brief)).Select(leaf => (leaf, -badness(leaf))));
        }

        return Worst;
    }
}
