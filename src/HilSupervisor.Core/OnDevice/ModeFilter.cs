namespace HilSupervisor.Core.OnDevice;

/// <summary>Every mode that a controller allows at each tuple of counts, for a device that filters wishes.</summary>
/// <param name="Diagram">Answers with an index of <paramref name="Sets"/>.</param>
/// <param name="Sets">A bit for each mode, in as many words a set as that takes. The first set is empty.</param>
/// <param name="SafeSet">For a visit goal, the index of the set with only the safe mode.</param>
internal sealed record ModeFilter(Diagram Diagram, uint[] Sets, int SafeSet)
{
    public int Bytes => Diagram.Bytes + (4 * Sets.Length);

    /// <returns>Null when the sets are too intricate for a diagram.</returns>
    public static ModeFilter? Of(Controller controller, Adc adc, CancellationToken cancellation)
    {
        var map = new CountMap(controller, adc, cancellation);
        var words = Enumerable.Range(0, ModeSet.WordsFor(controller.Problem.Plant.ModeCount));
        var safe = map.Codes.Encode(ModeSet.Only(controller.Problem.Plant.SafeMode));
        uint[] always = controller.Problem.Goal.Kind == GoalKind.Visit ? [0, ModeCodes.Entry, safe] : [0];
        var codes = always.Concat(map.Modes.SelectMany(modes => modes)).Distinct();
        uint[] sets = [.. codes.OrderBy(code => ModeSet.Rank(map.Codes.Decode(code)))];
        if (DiagramBuilder.Smallest(map, sets) is not { } diagram)
        {
            return null;
        }

        map.Audit(diagram, sets, cancellation);
        return new ModeFilter(
            diagram,
            [.. sets.SelectMany(code => words.Select(word => map.Codes.Decode(code).Word(word)))],
            Array.IndexOf(sets, safe)
        );
    }
}
