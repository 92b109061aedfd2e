using System.Collections.Immutable;
using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>Proves safety from rest and through steps, on as few cells as it can.</summary>
internal sealed class CoarseProof
{
    // A group that fails is cut further, but one that fails this often is not held back by its size.
    private const int MostRetries = 7;

    private readonly Brief brief;

    /// <exception cref="UnprovedException">Some group failed however it was cut, or the work ran out.</exception>
    public CoarseProof(Brief brief, int wanted, Effort effort)
    {
        this.brief = brief;
        Root = new Piece(PartBox.Of(brief.Problem));
        var open = new Stack<Plan>(Plans(wanted));
        while (open.Count > 0)
        {
            // Depth first and in small batches, so that a hopeless group shows soon.
            Plan[] batch = [.. Enumerable.Range(0, Math.Min(open.Count, 8)).Select(_ => open.Pop())];
            var results = effort.Map(batch, Try, open.Count);
            foreach (var (plan, (cells, failure)) in batch.Zip(results))
            {
                if (cells is not null)
                {
                    Cells.AddRange(cells);
                }
                else if (!failure!.IsFinal && plan.Retries < MostRetries && !effort.IsSpent && plan.Costs.Max() > 0)
                {
                    Array.ForEach(Cut(plan with { Retries = plan.Retries + 1 }), open.Push);
                }
                else
                {
                    throw failure;
                }
            }
        }
    }

    public Piece Root { get; }

    public List<(Piece Piece, CellProof Cell)> Cells { get; } = [];

    private ((List<(Piece, CellProof)>?, UnprovedException?), long) Try(Plan plan)
    {
        var group = new GroupSlices(brief, plan.Stepped);
        try
        {
            return ((group.Prove(plan.Piece, GroupSlices.SliceOf(brief, plan.Piece.Box)), null), group.Work);
        }
        catch (UnprovedException failure)
        {
            return ((null, failure), group.Work);
        }
    }

    /// <summary>Cuts the costliest group until there are enough cells, or nothing more to gain.</summary>
    private List<Plan> Plans(int cells)
    {
        List<Plan> plans = [PlanOf(Root, [], 0)];
        while (plans.Sum(plan => 1 << plan.Stepped.Length) < cells)
        {
            var worst = plans.MaxBy(plan => plan.Costs.Sum())!;
            if (worst.Costs.Sum() < 0.005 * brief.Aim)
            {
                break;
            }

            plans.Remove(worst);
            plans.AddRange(Cut(worst));
        }

        return plans;
    }

    private Plan[] Cut(Plan plan)
    {
        var axis = Cutting.Costliest(plan.Costs);
        return PartBox.IsStepped(axis, brief.Problem.Goal.Steps)
            ? [PlanOf(plan.Piece, plan.Stepped.Add(axis), plan.Retries)]
            : [.. plan.Piece.Halve(axis).Select(half => PlanOf(half, plan.Stepped, plan.Retries))];
    }

    private Plan PlanOf(Piece piece, ImmutableArray<PartAxis> stepped, int retries)
    {
        double[] CostsAt(bool upper) =>
            Cutting.Costs(brief, stepped.Aggregate(piece.Box, (box, axis) => box.Half(axis, upper)), Purpose.Cell);
        return new(piece, stepped, [.. CostsAt(false).Zip(CostsAt(true), Math.Max)], retries);
    }

    /// <summary>A group, and the cuts across the parts that may step, which make its cells.</summary>
    private sealed record Plan(Piece Piece, ImmutableArray<PartAxis> Stepped, double[] Costs, int Retries);
}
