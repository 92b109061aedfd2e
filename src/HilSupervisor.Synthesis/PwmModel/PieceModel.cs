using HilSupervisor.Core;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Plants;

namespace HilSupervisor.Synthesis.PwmModel;

/// <summary>
/// The converter for every value in one piece of the ranges. Sets are kept in scaled coordinates, both in volts: the
/// current times sqrt(L / C), and the voltage. Their length measures stored energy. Not thread-safe.
/// </summary>
internal sealed class PieceModel
{
    /// <summary>
    /// The most that the circuit may turn or decay in one cycle, in radians. The diode's lemma needs it.
    /// </summary>
    public const double MostTurn = 1;

    private readonly Dictionary<int, LevelModel> levels = [];

    public PieceModel(Problem problem, PartBox box)
    {
        Problem = problem;
        Box = box;
        var a = box.FormOf(PartAxis.Inductance);
        var c = box.FormOf(PartAxis.Capacitance);
        Gains = new(a * a, c * c);
        Resonance = a * c;
        Impedance = c * a.Reciprocal();
        Admittance = a * c.Reciprocal();
        LoadShare = (1 + (box.FormOf(PartAxis.CapacitorResistance) * box.FormOf(PartAxis.Load))).Reciprocal();

        Closed = new(this, Converter.Closed);
        Open = new(this, Converter.Open);
        var safe = problem.Goal.Safe.Bounds;
        Size = (Impedance.Upper * safe.Magnitude(0)) + safe.Magnitude(1);
        Pad = StepEnclosure.Slack * Size;
        if (
            !(
                Math.Max(Closed.Norm, Open.Norm) * CycleTime <= MostTurn
                && Admittance.Lower > 0
                && Impedance.Lower > 0
                && Resonance.Lower > 0
                && Gains.V.Lower > 0
            )
        )
        {
            throw new UnprovedException("the circuit moves too far in one PWM cycle");
        }
    }

    public Problem Problem { get; }

    public PartBox Box { get; }

    /// <summary>1 / L and 1 / C.</summary>
    public FormPair Gains { get; }

    /// <summary>1 / sqrt(L C).</summary>
    public Form Resonance { get; }

    /// <summary>sqrt(L / C).</summary>
    public Form Impedance { get; }

    public Form Admittance { get; }

    /// <summary>R / (R + rc).</summary>
    public Form LoadShare { get; }

    public PhaseModel Closed { get; }

    public PhaseModel Open { get; }

    /// <summary>The length of the longest scaled state in the safe set.</summary>
    public double Size { get; }

    /// <summary>Added at every step of a set: thousands of times the rounding of that step.</summary>
    public double Pad { get; }

    public int LevelsBuilt => levels.Count;

    public double CycleTime => 1 / Problem.Pwm!.Frequency;

    public bool HasDiode => Problem.Plant.Converter!.DiodeDrop is not null;

    public bool PulseFeedsOutput => Problem.Plant.Converter!.InductorFeedsOutput(Converter.Closed);

    public LevelModel this[int level]
    {
        get
        {
            if (!levels.TryGetValue(level, out var model))
            {
                levels[level] = model = new LevelModel(this, level);
            }

            return model;
        }
    }

    /// <summary>The state at rest, in A and V.</summary>
    public FormPair Rest()
    {
        if (Problem.Plant.Converter!.Topology != Topology.Boost)
        {
            return new(0, 0);
        }

        var conductance = Box.FormOf(PartAxis.Load);
        var voltage = Open.Drive.I * (1 + (Box.FormOf(PartAxis.InductorResistance) * conductance)).Reciprocal();
        return new(voltage * conductance, voltage);
    }

    /// <summary>From a matrix that gives flux and charge to one that moves a scaled state.</summary>
    public FormMatrix Scale(FormMatrix m) => new(Gains.I * m.II, Resonance * m.IV, Resonance * m.VI, Gains.V * m.VV);

    /// <summary>From flux and charge to a scaled state; or from their rates to its slope.</summary>
    public FormPair Scale(in FormPair stored) => new(Resonance * stored.I, Gains.V * stored.V);

    public (double I, double V) Scale(Disturbance push) => (Resonance.Upper * push.Volts, Gains.V.Upper * push.Amperes);

    /// <summary>From A and V to a scaled state.</summary>
    public Patch Offset(in FormPair state) => new((Impedance * state.I).Range, state.V.Range);
}
