using HilSupervisor.Core;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>One switch position: (L di/dt, C dv/dt) = Matrix (i, v) + Drive.</summary>
internal sealed class Leg
{
    private readonly Circuit circuit;
    private readonly List<Jet[]> powers = [Jets.One];

    public Leg(Circuit circuit, int position, Drifts drifts)
    {
        this.circuit = circuit;
        var box = circuit.Box;
        var label = circuit.Problem.Plant.Converter!;
        var share = label.InductorFeedsOutput(position) ? circuit.Share : 0;
        Matrix =
        [
            -box[Ranges.Winding] - (share * box[Ranges.Esr]),
            -share,
            share,
            -circuit.Share * box[Ranges.Conductance],
        ];
        Drive =
        [
            (label.SourceDrivesInductor(position) ? box[Ranges.Source] : 0)
                - (position == Converter.Open ? box[Ranges.Drop] : 0),
            0,
        ];
        Field = circuit.ScaledMatrix(Matrix);
        Norm = Field.Norm();
        var (volts, amperes) = drifts.OfPhase(position);
        PushI = volts * circuit.ToScaled[0].High;
        PushV = amperes * circuit.ToScaled[1].High;
    }

    public Jet[] Matrix { get; }

    public Jet[] Drive { get; }

    /// <summary>The matrix for scaled states.</summary>
    public Jet[] Field { get; }

    public double Norm { get; }

    public double PushI { get; }

    public double PushV { get; }

    public double Push => PushI + PushV;

    public Jet[] Rates(Jet[] state) => Matrix.Of(state).Plus(Drive);

    public Jet[] Slope(Jet[] state) => circuit.ToScaled.Rows(Rates(state));

    /// <summary>
    /// Times <see cref="Rates"/>, it gives the flux and charge added over a time: a Taylor sum and its tail.
    /// </summary>
    public Jet[] Over(Jet duration)
    {
        Jet[] sum = [duration, 0, 0, duration];
        var factor = duration;
        var time = duration.Size;
        var tail = Norm * time * time;
        for (var k = 1; tail > 1e-8 * time; k++)
        {
            if (k == powers.Count)
            {
                powers.Add(Matrix.Of(circuit.Gains.Rows(powers[^1])));
            }

            factor *= duration * (1.0 / (k + 1));
            tail *= Norm * time / (k + 2);
            sum = sum.Plus(Jets.Rows([factor, factor], powers[k]));
        }

        double[] weights = [1, circuit.Ohms.High, circuit.Siemens.High, 1];
        return [.. sum.Select((entry, k) => entry.PlusOrMinus(tail * weights[k]))];
    }
}
