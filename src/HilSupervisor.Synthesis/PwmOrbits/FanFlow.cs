using HilSupervisor.Core.Numerics;
using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmSets;

namespace HilSupervisor.Synthesis.PwmOrbits;

/// <summary>
/// Pushes sets through periods in which the diode may block at any time. A fan is linear in the orbit too, so the two
/// ends of a range of orbits stand for all of it. Not thread-safe.
/// </summary>
/// <param name="piece">The parts.</param>
/// <param name="largestMove">Of the law, in duty.</param>
internal sealed class FanFlow(PieceModel piece, double largestMove)
{
    private const int TakeWork = 4;

    private readonly int cycles = piece.Problem.Pwm!.CyclesIn(piece.Problem.Period);
    private readonly double shortestReach = 0.04 * SteadyState.AimOf(piece.Problem);
    private readonly Dictionary<(DutyRange, double), Fan> fans = [];

    /// <summary>As <see cref="PeriodFlow.Work"/>.</summary>
    public long Work { get; private set; }

    /// <summary>The fan of a period, for the runs whose e is this long at the start.</summary>
    public Fan Period(DutyRange range, double length) => For(range, length + (cycles * range.NoiseLength));

    /// <summary>The fan of any number of periods.</summary>
    public Fan Stall(DutyRange range, double length)
    {
        // A run that first left the fan's reach would have had to do so while the fan held.
        var needed = length + (cycles * range.NoiseLength);
        for (var reach = ReachFor(needed); ; reach = ReachFor(2 * reach))
        {
            var repeated = For(range, reach).Repeated;
            if (needed + repeated.NoiseLength <= reach)
            {
                return repeated;
            }
        }
    }

    private double ReachFor(double needed)
    {
        var reach = shortestReach;
        while (reach < needed)
        {
            reach *= 2;
        }

        return needed < 20 * piece.Size ? reach : throw new UnprovedException("the sets grow without bound");
    }

    /// <summary>Only the noise lengthens e, so its length limits the voltage.</summary>
    private Fan For(DutyRange range, double needed)
    {
        var reach = ReachFor(needed);
        Work += 3 * TakeWork;
        if (!fans.TryGetValue((range, reach), out var fan))
        {
            var highest = IdleCycle.Swing(piece, range.Heights).Upper + reach;
            fans[(range, reach)] = fan = Fan.Of(range, KeptBelow(range, highest), cycles);
            Work += TakeWork * 17 * (6 + int.Log2(cycles) + int.PopCount(cycles));
            Work += TakeWork * fan.Steps;
        }

        return fan;
    }

    /// <summary>
    /// The most of a difference in voltage that a cycle leaves in which the diode blocks. It conducts for the shortest
    /// time after a pulse from zero current against the highest voltage, which a change of level can have cut short.
    /// </summary>
    private double KeptBelow(DutyRange range, double voltage)
    {
        var pulse = range.Pulse - (largestMove * piece.CycleTime);
        var idle = new IdleCycle(piece, pulse, voltage, isPushed: true);
        if (!(pulse.Lower > 0 && idle.Applies && range.Retention.Lower > 0))
        {
            return range.Retention.Upper;
        }

        // Where that fall would outlast the gap, the diode never blocks and any bound will do.
        var lost = IdleCycle.Loss(piece, piece.PulseFeedsOutput ? range.Pulse + idle.Fall : idle.Fall).Lower;
        return new Interval(1 - (range.Retention.Lower * lost), 1).Within(range.Retention).Lower;
    }
}
