using HilSupervisor.Core;
using HilSupervisor.Core.Config;
using HilSupervisor.Core.Plants;

namespace HilSupervisor.Emulation.Physics;

/// <summary>Moves the state by the exact flow of each mode.</summary>
internal sealed class ExactPlant : IPlantSimulator
{
    private const int Slices = 64;

    private readonly Problem problem;
    private readonly EmulatorSettings settings;
    private readonly double[] state;
    private readonly PlantVariants variants;
    private PlantVariant variant;
    private int lastMode;

    public ExactPlant(HilConfig config)
    {
        problem = config.Problem;
        settings = config.Emulator;
        state = [.. settings.Start];
        variants = PlantVariants.Of(settings.Plant, problem);
        variant = variants.Under(Conditions.Nominal);
        lastMode = settings.Plant.SafeMode;
    }

    public ReadOnlySpan<double> State => state;

    public double OutputVoltage
    {
        get
        {
            Span<double> values = [state[0], state[1]];
            Measurement.ToOutputReading(variant.Converter!, values, lastMode);
            return values[1];
        }
    }

    public void Advance(int input, Conditions conditions, PeriodPart part, Sweep? sweep)
    {
        variant = variant.Conditions == conditions ? variant : variants.Under(conditions);
        lastMode = input;
        var share = part.To - part.From;
        if (sweep is not null)
        {
            Span<double> copy = stackalloc double[state.Length];
            state.CopyTo(copy);
            MoveInSlices(copy, input, share, sweep);
        }

        Span<double> next = stackalloc double[state.Length];
        FlowOf(variant.Flows, input, share, problem.Period).Apply(state, next);
        if (HasDiode(input) && !(state[0] > 0 && next[0] > 0))
        {
            MoveInSlices(state, input, share, sweep: null);
        }
        else
        {
            next.CopyTo(state);
        }
    }

    public void Rewind()
    {
        settings.Start.CopyTo(state);
        variant = variants.Under(Conditions.Nominal);
        lastMode = settings.Plant.SafeMode;
    }

    public void Dispose() { }

    private bool HasDiode(int mode) => mode == Converter.Open && variant.Converter?.DiodeDrop is not null;

    private AffineMap FlowOf(AffineMap?[] known, int mode, double share, double duration) =>
        share == 1
            ? known[mode - 1] ??= variant.Fields[mode - 1].Flow(duration)
            : variant.Fields[mode - 1].Flow(share * duration);

    // No safe set allows zero current, but a converter left in its safe mode gets there, and its diode then blocks.
    private void MoveInSlices(Span<double> point, int mode, double share, Sweep? sweep)
    {
        var flow = FlowOf(variant.Slices, mode, share, problem.Period / Slices);
        Span<double> next = stackalloc double[point.Length];
        for (var index = 0; index < Slices; index++)
        {
            flow.Apply(point, next);
            if (HasDiode(mode) && !(next[0] > 0))
            {
                next[0] = 0;
                next[1] = point[1] * Math.Exp(variant.Fields[mode - 1][1, 1] * (share * problem.Period / Slices));
            }

            next.CopyTo(point);
            sweep?.Include(point);
        }
    }
}
