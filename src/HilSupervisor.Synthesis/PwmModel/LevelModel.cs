namespace HilSupervisor.Synthesis.PwmModel;

/// <summary>
/// One level of one piece. A set holds e, the scaled distance from <see cref="Orbit"/>, so that the spread of the parts
/// shifts the readings and does not ring the LC.
/// </summary>
internal sealed class LevelModel : CycleModel
{
    private readonly Dictionary<int, Patch> jumps = [];
    private readonly double driftLength;

    public LevelModel(PieceModel piece, int level)
        : base(piece, piece.Problem.Pwm!.DutyOf(level))
    {
        Level = level;
        Orbit = Orbit.Of(piece, Cycle);
        var stored = Orbit.IsExact ? default : Cycle.From(Valley);
        Drift = piece.Scale(stored).Range;
        driftLength = Drift.Length;
        if (piece.HasDiode)
        {
            Diode = Orbit.IsExact ? new DiodeModel(piece, Valley, stored, 0, GapTime) : DiodeAt(0);
        }

        Course = new OrbitCycle(this, Valley);
        BareCycle = new Hop(1, Map, Noise);
        Hops = HopsWith(Drift);
        if (!double.IsFinite(driftLength + Course.Reading.Voltage.Magnitude + Course.Peak.Length + BareCycle.Spread))
        {
            throw new UnprovedException("the circuit has no steady state at some level");
        }
    }

    public int Level { get; }

    public Orbit Orbit { get; }

    public FormPair Valley => Orbit.Valley;

    public OrbitCycle Course { get; }

    /// <summary>Where a cycle with the diode conducting takes e = 0.</summary>
    public Patch Drift { get; }

    /// <summary>The most that drift and noise together lengthen e in a cycle.</summary>
    public double Push => driftLength + NoiseLength;

    public DiodeModel? Diode { get; }

    /// <summary>One cycle without the drift, which the diode's step adds itself.</summary>
    public Hop BareCycle { get; }

    /// <summary>Of 1, 2, 4 and so on cycles.</summary>
    public Hop[] Hops { get; }

    /// <summary>
    /// What a change of level adds to e. The pulse around a sample has a half from each level, so the valley is moved
    /// along the pulse to where the new level alone would have begun it.
    /// </summary>
    /// <param name="next">The new level.</param>
    /// <param name="length">A bound on the length of e.</param>
    public Patch JumpTo(LevelModel next, double length)
    {
        var time = (PulseTime - next.PulseTime) / 2;
        if (!jumps.TryGetValue(next.Level, out var jump))
        {
            var apart = Apart(next);
            var slope = Course.PulseSlope;
            var moved = new FormPair((Piece.Impedance * apart.I) + (time * slope.I), apart.V + (time * slope.V));
            jumps[next.Level] = jump = moved.Range;
        }

        var error = Course.SlideError(time, length);
        return jump.Widen(error, error);
    }

    /// <summary>The lemma about the valley that lies some volts above an orbit at zero current.</summary>
    public DiodeModel DiodeAt(double volts)
    {
        var valley = new FormPair(0, Valley.V + volts);
        return new(Piece, valley, Cycle.From(valley), Orbit.IdleAt(Piece, Cycle, GapTime, valley.V.Centre), GapTime);
    }

    public double BulgeOf(Hop hop, double length) => BulgeOf(hop, length, driftLength);

    /// <summary>
    /// This orbit less another's. Two enclosures would each bring their rest, so where it can it asks what the longer
    /// pulse does to this orbit, which is small and so nearly exact.
    /// </summary>
    private FormPair Apart(LevelModel next)
    {
        if (!Orbit.IsExact || !next.Orbit.IsExact)
        {
            return Valley - next.Valley;
        }

        // The effect of moving the pulse's end changes, as that moves, at no more than this rate.
        var longer = next.PulseTime - PulseTime;
        var norms = Piece.Closed.Norm + Piece.Open.Norm;
        var rate = 3 * norms * (Course.PulseSpeed + Course.GapSpeed);
        var error = longer * longer / 2 * rate;
        var stored = new FormPair(
            (longer * Course.PerPulseTime.I).Widen(error / Piece.Resonance.Lower),
            (longer * Course.PerPulseTime.V).Widen(error / Piece.Gains.V.Lower)
        );
        var towards = next.Cycle.ToSteady(stored);
        return new(-towards.I, -towards.V);
    }
}
