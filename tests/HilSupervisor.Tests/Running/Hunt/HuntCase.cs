using HilSupervisor.Core;
using HilSupervisor.Core.Config;
using HilSupervisor.Core.Plants;
using HilSupervisor.Runtime.Loop;

namespace HilSupervisor.Tests.Running.Hunt;

/// <summary>A run with at most one fault, all of which follows from its ground and its seed.</summary>
/// <param name="Setup">The run.</param>
/// <param name="Fault">Null for a healthy rig.</param>
/// <param name="IsPermitted">Whether the fault is a step that the guarantee covers.</param>
internal sealed record HuntCase(RunSetup Setup, InjectedFault? Fault, bool IsPermitted)
{
    private static readonly FaultKind[] Kinds = Enum.GetValues<FaultKind>();

    /// <summary>Each kind of fault, no fault, and for a PWM converter a permitted step.</summary>
    public static int Varieties => Kinds.Length + 2;

    public bool IsHealthy => Fault is null || IsPermitted;

    public static HuntCase Draw(HuntingGround ground, int variety, int seed)
    {
        var random = Seeds.Unrelated(seed);
        var setup = ground.Setup;
        var problem = setup.Problem;
        var plant = problem.Pwm is null
            ? problem.Plant
            : new Plant(EmulatorSettings.DrawParts(problem, random, atCorner: random.Next(2) == 0));
        var isPermitted = variety == Kinds.Length && problem.Goal.Steps.HasFlag(SteppedParts.Load);
        var fault = isPermitted ? DrawPermittedStep(setup, plant.Converter!, random) : null;
        fault = variety < Kinds.Length ? DrawFault(Kinds[variety], setup, random) : fault;

        // Half of the runs cross the wrap of the 32-bit tick.
        var firstTick = random.Next(2) == 0 ? 0 : uint.MaxValue - (uint)random.NextInt64(setup.Steps!.Value);
        var emulator = setup.Config.Emulator with
        {
            Plant = plant,
            Seed = seed,
            FirstTick = firstTick,
            ExtremeNoise = random.Next(3) > 0,
            Tolerances = random.Next(2) == 0 ? ToleranceUse.Extremes : ToleranceUse.Nominal,
            Dwell = 5 << random.Next(6),
            Faults = fault is null ? [] : [fault],
        };
        return new(
            setup with
            {
                Config = setup.Config with { Emulator = emulator },
                FirstTick = firstTick,
            },
            fault,
            isPermitted
        );
    }

    private static InjectedFault DrawPermittedStep(RunSetup setup, Converter parts, Random random)
    {
        var (least, most) = ConverterPart.Load.RangeIn(setup.Problem);
        var settled = setup.Controller!.Guarantee!.EntrySteps;
        return new(FaultKind.LoadStep)
        {
            At = settled + 1 + random.Next(8),
            Phase = random.NextDouble(),
            Factor = double.Lerp(least, most, Math.Clamp((1.4 * random.NextDouble()) - 0.2, 0, 1)) / parts.Load,
        };
    }

    /// <summary>Sizes run from far too small to notice up to gross, since the false passes lie between.</summary>
    private static InjectedFault DrawFault(FaultKind kind, RunSetup setup, Random random)
    {
        var channel = random.Next(setup.Problem.Plant.Dimension);
        var size = (random.Next(2) == 0 ? -1 : 1) * 0.5 * Math.Pow(0.004, random.NextDouble());
        var isBrief = kind == FaultKind.Spike || random.Next(4) == 0;
        return new(kind)
        {
            At = random.Next(4) == 0 ? 0 : random.NextInt64(setup.Steps!.Value * 4 / 5),
            Steps = isBrief ? 1 + (kind == FaultKind.Spike ? 0 : random.Next(30)) : long.MaxValue,
            Rate = Math.Pow(0.01, random.NextDouble()),
            Direction = (FaultDirection)random.Next(3),
            Delay = 1 + random.Next(5),
            Channel = channel,
            Mode = 1 + random.Next(2),
            Factor = 1 + size,
            Offset = size * setup.Problem.Goal.Safe.Bounds.Width(channel),
            Phase = kind is FaultKind.LoadStep or FaultKind.SourceStep ? random.NextDouble() : 0,
        };
    }
}
