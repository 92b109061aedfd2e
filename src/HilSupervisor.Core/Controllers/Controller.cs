using System.Runtime.CompilerServices;
using HilSupervisor.Core.Config;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Core.Switching;
using HilSupervisor.Core.Text;

namespace HilSupervisor.Core;

/// <summary>A synthesized controller, with the problem that it was proved for. Immutable and thread-safe.</summary>
public sealed class Controller : IControlLaw
{
    private readonly ControlTable? table;

    // The table again in the usual case, which the loop asks for every period of every plan: cells, no memory, and one
    // word of modes.
    private readonly ControlTable? plain;
    private readonly Layering? layering;
    private readonly RelatedStates? related;
    private readonly Lazy<RelatedStates>? relatedBound;
    private readonly Lazy<byte[]> file;

    internal Controller(
        Problem problem,
        SynthesisOptions options,
        ControlTable table,
        ControlTable? bound = null,
        double relationRadius = 0,
        byte[]? loaded = null
    )
    {
        Problem = problem;
        Options = options;
        this.table = table;
        layering = problem.NeedsMemory ? new Layering(problem) : null;
        BoundTable = bound;
        RelationRadius = relationRadius;
        related =
            options.Method == SynthesisMethod.Bisimulation
                ? new RelatedStates(table, options.Lyapunov, relationRadius)
                : null;
        plain = related is null && layering is null && table.Words == 1 ? table : null;
        relatedBound =
            bound is null || related is null
                ? null
                : new(() => new RelatedStates(bound, options.Lyapunov, relationRadius));
        file = new(() => loaded ?? ControllerFile.Encode(this));
    }

    internal Controller(
        Problem problem,
        PwmLaw law,
        PwmGuarantee guarantee,
        ProofOutline outline,
        byte[]? loaded = null,
        int effort = 1
    )
    {
        Problem = problem;
        Options = new(SynthesisMethod.Reachability) { Effort = effort };
        Law = law;
        Guarantee = guarantee;
        Outline = outline;
        file = new(() => loaded ?? ControllerFile.Encode(this));
    }

    /// <summary>What the guarantee is about.</summary>
    public Problem Problem { get; }

    /// <summary>The method, with every automatic choice filled in.</summary>
    public SynthesisOptions Options { get; }

    /// <summary>The SHA-256 of the controller's file, in lower-case hexadecimal.</summary>
    public string Hash => field ??= Digest.HexOf(file.Value);

    /// <summary>What was proved for a PWM converter; null for a controller that chooses modes.</summary>
    public PwmGuarantee? Guarantee { get; }

    /// <summary>Set for a PWM converter, which has no <see cref="Table"/>.</summary>
    internal PwmLaw? Law { get; }

    internal ProofOutline? Outline { get; }

    internal ControlTable Table =>
        table ?? throw new InvalidOperationException("A PWM controller has levels, not modes. Use LookupLevels.");

    /// <summary>The solution of the expanded problem, when bounds were asked for.</summary>
    internal ControlTable? BoundTable { get; }

    /// <summary>For the bisimulation: x and q are related when V(x, q) is at most this.</summary>
    internal double RelationRadius { get; }

    /// <summary>Reads a controller file.</summary>
    /// <exception cref="InputException">The file is missing, damaged or from a newer release.</exception>
    public static Controller Load(string path) =>
        ControllerFile.Decode(TextFile.ReadBytes(path, "controller file", ControllerFile.MostBytes), path);

    /// <summary>Writes the controller file atomically.</summary>
    public void Save(string path) => Save(path, durable: true);

    /// <summary>
    /// The allowed modes at a measured state, in bounded time and without allocating. NaN gives none. With a
    /// dwell or a visit goal, this is the answer at the start of a run; see <see cref="LookupAfter"/>.
    /// </summary>
    /// <param name="state">The state, in the problem's coordinates.</param>
    /// <param name="pendingMode">
    /// With a delay, the mode already committed for the current period; ignored without one.
    /// </param>
    public Decision Lookup(ReadOnlySpan<double> state, int pendingMode = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(state.Length, Problem.Plant.Dimension);
        var layer = Problem.Delay == 0 ? 0 : pendingMode - 1;
        if (plain is null || (uint)layer >= plain.Layers)
        {
            return LookupInGeneral(state, pendingMode, layer);
        }

        var cell = plain.Grid.CellOf(state);
        var at = (layer * plain.Grid.Size) + cell;
        return cell < 0 ? default : ToDecision(plain.Steps[at], new ModeSet(plain.ModesAt(at)));
    }

    /// <summary>The allowed modes in the course of a run with a dwell or a visit goal.</summary>
    /// <param name="state">The measured state.</param>
    /// <param name="mode">The mode that was chosen last: with a delay, the pending one.</param>
    /// <param name="held">For how many periods in a row it was chosen, from 1.</param>
    /// <param name="leg">
    /// The target that is next, from 1. Where the answer has 0 steps it is entered: ask again for the one after it.
    /// </param>
    public Decision LookupAfter(ReadOnlySpan<double> state, int mode, int held, int leg)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(state.Length, Problem.Plant.Dimension);
        ArgumentOutOfRangeException.ThrowIfLessThan(mode, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(mode, Problem.Plant.ModeCount);
        ArgumentOutOfRangeException.ThrowIfLessThan(held, 1);
        ArgumentOutOfRangeException.ThrowIfLessThan(leg, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(leg, layering?.Legs ?? 1);
        return layering is null
            ? Lookup(state, mode)
            : Read(Table, state, layering.Of(new Course(mode, Math.Min(held, Problem.Dwell), leg - 1)));
    }

    /// <summary>
    /// The levels that a PWM controller allows for the next period, in bounded time and without allocating. None
    /// outside its domain, and for NaN.
    /// </summary>
    /// <param name="state">The measured inductor current and capacitor voltage.</param>
    /// <param name="pendingLevel">The level already committed for the current period.</param>
    public LevelRange LookupLevels(ReadOnlySpan<double> state, int pendingLevel)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(state.Length, Problem.Plant.Dimension);
        var law = Law ?? throw new InvalidOperationException("This controller has modes, not levels. Use Lookup.");
        return law.Lookup(state[0], state[1], pendingLevel);
    }

    Allowance IControlLaw.Allow(ReadOnlySpan<double> state, int pending)
    {
        if (Law is not null)
        {
            return new(InputSet.Of(LookupLevels(state, pending)), null);
        }

        var decision = Lookup(state, pending);
        return new(InputSet.Of(decision.Modes), decision.Steps);
    }

    /// <summary>
    /// The other side of the paper's sandwich: no safety controller allows more modes, and no controller enters in
    /// fewer steps. It is a yardstick, and unsafe to control with. Null when the controller has no bounds. With
    /// a delay it holds whichever mode is pending.
    /// </summary>
    public Decision? LookupBound(ReadOnlySpan<double> state)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(state.Length, Problem.Plant.Dimension);
        if (BoundTable is null || relatedBound is not null)
        {
            return relatedBound is null ? null : ToDecision(relatedBound.Value.Best(state));
        }

        Decision best = default;
        for (var layer = 0; layer < BoundTable.Layers; layer++)
        {
            var (modes, steps) = Read(BoundTable, state, layer);
            best = new(
                ModeSet.Of(best.Modes.Words | modes.Words),
                steps is null || best.Steps < steps ? best.Steps : steps
            );
        }

        return best;
    }

    /// <summary>The bound after one mode, which matters only with a delay or a dwell.</summary>
    internal Decision? LookupBoundWith(ReadOnlySpan<double> state, int mode, int held = 1) =>
        BoundTable is { Layers: > 1 }
            ? Read(BoundTable, state, layering?.Of(new Course(mode, Math.Min(held, Problem.Dwell), 0)) ?? mode - 1)
            : LookupBound(state);

    /// <summary>
    /// What is allowed at the next sample of a run. An entry into a visit's target moves the course on.
    /// </summary>
    internal Allowance Follow(ReadOnlySpan<double> state, ref Course course)
    {
        if (layering is null)
        {
            return ((IControlLaw)this).Allow(state, course.Mode);
        }

        var decision = Read(Table, state, layering.Of(course));
        if (decision.Steps == 0 && Problem.Goal.Kind == GoalKind.Visit && !Problem.Goal.IsTourOver(course.Entries))
        {
            course = course with { Entries = course.Entries + 1 };
            decision = Read(Table, state, layering.Of(course));
        }

        return new(InputSet.Of(decision.Modes), decision.Steps) { Entries = course.Entries };
    }

    /// <summary>The answer of one layer of a table of cells.</summary>
    internal Decision LookupIn(ReadOnlySpan<double> state, int layer) => Read(Table, state, layer);

    internal void Save(string path, bool durable) =>
        AtomicFile.Write(path, stream => stream.Write(file.Value), durable);

    /// <summary>Refuses a config whose plant, goal, timing or assumptions are not the ones that were proved.</summary>
    internal void RequireProofOf(HilConfig config, string controllerName)
    {
        if (ProblemWriter.FirstDifference(Problem, config.Problem) is var (key, proved, wanted))
        {
            throw config.Root.Error(
                key,
                $"is {wanted}, but {controllerName} was proved for {proved}, so it does not match this config. "
                    + "Synthesize it again."
            );
        }
    }

    private Decision LookupInGeneral(ReadOnlySpan<double> state, int pendingMode, int layer)
    {
        if (related is not null)
        {
            return ToDecision(related.Best(state));
        }

        if (layer < 0 || layer >= Problem.Plant.ModeCount)
        {
            throw new ArgumentOutOfRangeException(
                nameof(pendingMode),
                "A controller with a delay needs the pending mode."
            );
        }

        return Read(Table, state, layering?.Of(Course.Start(Problem, pendingMode)) ?? layer);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Decision Read(ControlTable cells, ReadOnlySpan<double> state, int layer)
    {
        var cell = cells.Grid.CellOf(state);
        var at = (layer * cells.Grid.Size) + cell;
        return cell < 0 ? default : ToDecision(cells.Steps[at], cells.SetAt(at));
    }

    private Decision ToDecision((ushort Steps, uint Modes) entry) => ToDecision(entry.Steps, new ModeSet(entry.Modes));

    private Decision ToDecision(ushort steps, ModeSet modes) => new(modes, ToSteps(steps));

    private int? ToSteps(ushort steps) =>
        steps == ControlTable.Never || Problem.Goal.Kind == GoalKind.Safety ? null : steps;
}
