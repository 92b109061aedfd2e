namespace HilSupervisor.Core.Switching;

/// <summary>The least and greatest current and voltage of a stretch. Start from <see cref="None"/>.</summary>
internal record struct Excursion(double LeastCurrent, double MostCurrent, double LeastVoltage, double MostVoltage)
{
    public static Excursion None =>
        new(double.PositiveInfinity, double.NegativeInfinity, double.PositiveInfinity, double.NegativeInfinity);

    public readonly bool IsEmpty => LeastVoltage > MostVoltage;

    public static Excursion Of(Box box) => new(box.Lower[0], box.Upper[0], box.Lower[1], box.Upper[1]);

    public static Excursion Hull(IEnumerable<Excursion> all)
    {
        var hull = None;
        foreach (var one in all)
        {
            hull.Add(one);
        }

        return hull;
    }

    public readonly Excursion Widen(double current, double voltage) =>
        new(LeastCurrent - current, MostCurrent + current, LeastVoltage - voltage, MostVoltage + voltage);

    public void Add(double current, double voltage) => Add(new(current, current, voltage, voltage));

    public void Add(in Excursion other)
    {
        LeastCurrent = Math.Min(LeastCurrent, other.LeastCurrent);
        MostCurrent = Math.Max(MostCurrent, other.MostCurrent);
        LeastVoltage = Math.Min(LeastVoltage, other.LeastVoltage);
        MostVoltage = Math.Max(MostVoltage, other.MostVoltage);
    }

    /// <summary>What is in both.</summary>
    public readonly Excursion Within(in Excursion other) =>
        new(
            Math.Max(LeastCurrent, other.LeastCurrent),
            Math.Min(MostCurrent, other.MostCurrent),
            Math.Max(LeastVoltage, other.LeastVoltage),
            Math.Min(MostVoltage, other.MostVoltage)
        );

    /// <summary>False for NaN.</summary>
    public readonly bool IsInside(in Excursion outer) =>
        LeastCurrent >= outer.LeastCurrent
        && MostCurrent <= outer.MostCurrent
        && LeastVoltage >= outer.LeastVoltage
        && MostVoltage <= outer.MostVoltage;

    public readonly Box ToBox() => new([LeastCurrent, LeastVoltage], [MostCurrent, MostVoltage]);
}
