using HilSupervisor.Core.Controllers;

namespace HilSupervisor.Core.OnDevice;

/// <summary>A controller that chooses modes, as a <see cref="Diagram"/> whose answer is a mode, or 0.</summary>
internal sealed class DiagramTable(Adc adc, Diagram diagram) : DeviceTable(diagram.Problem, adc)
{
    private readonly Layering layering = new(diagram.Problem);

    public Diagram Diagram => diagram;

    public override int Bytes => diagram.Bytes;

    protected override string Content =>
        string.Join(
            ';',
            string.Join(',', diagram.Order),
            string.Join(',', diagram.Roots),
            string.Join(',', diagram.Branches),
            string.Join(',', diagram.Leaves)
        ) + (Problem.NeedsMemory ? $";{Problem.Dwell};{layering.Legs};{Problem.Goal.Repeat}" : "");

    public static DiagramTable Of(Controller controller, CancellationToken cancellation)
    {
        var map = new CountMap(controller, DeviceAdc.For(controller.Problem), cancellation);
        var diagram = DiagramBuilder.Smallest(map, sets: null)
            ?? throw new InputException(
                "This controller is too intricate for a device table. Use a coarser pitch or fewer ADC bits."
            );
        map.Audit(diagram, sets: null, cancellation);
        return new DiagramTable(map.Adc, diagram);
    }

    public override int Lookup(ReadOnlySpan<ushort> counts, int previous, int pending) =>
        diagram.Lookup(counts, previous, pending);

    public override int Step(ReadOnlySpan<ushort> counts, int previous, int pending, ref Course course)
    {
        if (!Problem.NeedsMemory)
        {
            return Lookup(counts, previous, pending);
        }

        course = course.After(Problem.Delay == 0 ? previous : pending, Problem.Dwell);
        var answer = Answer(counts, previous, course);
        if (Problem.Goal.Kind == GoalKind.Visit && answer == diagram.Entered)
        {
            course = course with { Entries = course.Entries + 1 };
            answer = Answer(counts, previous, course);
        }

        return answer;
    }

    private int Answer(ReadOnlySpan<ushort> counts, int previous, Course course) =>
        Problem.Goal.IsTourOver(course.Entries)
            ? Problem.Plant.SafeMode
            : diagram.Lookup(counts, previous, layering.Of(course) + 1);
}
