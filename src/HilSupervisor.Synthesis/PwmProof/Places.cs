using HilSupervisor.Core;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmOrbits;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>The pending levels that lie a number of whole strides above their parts' own setpoint.</summary>
/// <param name="Index">That number.</param>
/// <param name="Range">Their model.</param>
/// <param name="Heights">The voltages of their orbits' valleys.</param>
/// <param name="Misread">A reading less the voltage at the valley before it, apart from the sensor's error.</param>
/// <param name="Answers">Of the law, in places.</param>
internal sealed record Place(
    int Index,
    DutyRange Range,
    Interval Heights,
    Interval Misread,
    (Interval Readings, Moves Moves)[] Answers
);

/// <summary>
/// Counts the levels of one piece from each part's own setpoint, so that the spread of the parts no longer shifts the
/// readings. Not thread-safe.
/// </summary>
internal sealed class Places
{
    // As shares of the aim: the voltages that the nearest places share a model over, and those that a band spans.
    private const double ModelWidth = 0.012;
    private const double BandWidth = 0.02;

    // The ratio of the steepest slope to the flattest.
    private const double KinkedSlopes = 1.6;

    private readonly Brief brief;
    private readonly Setpoint setpoint;
    private readonly LevelGrid grid;
    private readonly Interval phase;
    private readonly Pwm pwm;
    private readonly DutyRanges ranges;
    private readonly Dictionary<int, Place?> known = [];
    private readonly Dictionary<(int, int), Patch> aparts = [];

    /// <param name="brief">The law and the goal.</param>
    /// <param name="piece">The parts.</param>
    /// <param name="setpoint">Their duty.</param>
    /// <param name="grid">The levels that can be pending.</param>
    /// <param name="phase">Narrows the parts by the share of a stride that their levels lie above whole places.</param>
    public Places(Brief brief, PieceModel piece, Setpoint setpoint, LevelGrid grid, Interval phase)
    {
        this.brief = brief;
        this.setpoint = setpoint;
        this.grid = grid;
        this.phase = phase;
        Piece = piece;
        pwm = brief.Problem.Pwm!;
        ranges = new DutyRanges(piece, setpoint, (double)grid.Stride / pwm.Levels, CountIn(ModelWidth));
    }

    public PieceModel Piece { get; }

    public int ModelsBuilt => ranges.Built;

    /// <summary>How the orbits rise with the duty near the setpoint.</summary>
    public Interval Slope => ranges[0].Slope.V;

    /// <summary>Near the setpoint, what a move does to an orbit is unsure, as at the edge of idling.</summary>
    public bool IsKinked
    {
        get
        {
            var (above, below) = (ranges[CountIn(BandWidth)], ranges[-CountIn(BandWidth)]);
            var slope = above.Slope.V.Join(below.Slope.V);
            return !(above.Conducts && below.Conducts) && slope.Upper > KinkedSlopes * slope.Lower;
        }
    }

    /// <summary>Null where no level of the grid can be.</summary>
    public Place? this[int index] => known.TryGetValue(index, out var place) ? place : known[index] = Make(index);

    /// <summary>Those that a level can have.</summary>
    public IEnumerable<Place> Of(int level)
    {
        var distance = ((level - (pwm.Levels * setpoint.Duty.Range)) / grid.Stride) - phase;
        var first = (int)Math.Ceiling(distance.Lower);
        var count = (int)Math.Floor(distance.Upper) - first + 1;
        return Enumerable.Range(first, count).Select(index => this[index]).OfType<Place>();
    }

    /// <summary>One orbit's scaled valley less the other's.</summary>
    public Patch Apart(Place from, Place to)
    {
        if (!aparts.TryGetValue((from.Index, to.Index), out var apart))
        {
            aparts[(from.Index, to.Index)] = apart = ranges.Apart(from.Index, to.Index);
        }

        return apart;
    }

    /// <summary>
    /// What a move adds to a valley by sliding it along the pulse: see <see cref="LevelModel.JumpTo"/>.
    /// </summary>
    public Patch Slide(Place from, Place to, double length)
    {
        var course = from.Range.Course;
        var time = (from.Index - to.Index) * grid.Stride * Piece.CycleTime / (2 * pwm.Levels);
        var error = course.SlideError(time, length);
        return new Patch(time * course.PulseSlope.I.Range, time * course.PulseSlope.V.Range).Widen(error, error);
    }

    private int CountIn(double share) => Math.Max(1, (int)(share * brief.Aim / (grid.Stride * brief.VoltsPerLevel)));

    private Place? Make(int index)
    {
        var levels = (pwm.Levels * setpoint.Duty.Range) + (grid.Stride * (index + phase));
        var first = (int)Math.Ceiling(Math.Max(grid.First, levels.Lower));
        var last = (int)Math.Floor(Math.Min(grid.Last, levels.Upper));
        if (first > last)
        {
            return null;
        }

        var range = ranges[index];
        var heights = ranges.HeightsAt(index, phase);
        if (!heights.Overlaps(grid.Heights))
        {
            return null;
        }
        var misread = range.Course.Reading.OverValley.Range + Interval.PlusOrMinus(brief.MisreadAt(first));
        return new(index, range, heights.Within(grid.Heights), misread, grid.Answers(brief.Law, first, last));
    }
}
