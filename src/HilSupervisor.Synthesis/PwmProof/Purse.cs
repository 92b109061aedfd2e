namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>The work that is left for the stages of a proof.</summary>
internal sealed class Purse(long total, int scale)
{
    private long extra;

    /// <summary>How many times the usual work the user has asked for.</summary>
    public int Scale => scale;
    public long Spent { get; private set; }

    public bool IsEmpty => Spent >= scale * (total + extra);

    public void Add(long more) => extra += more;

    public T Spend<T>(Job job, string stage, long most, Func<Effort, T> work)
    {
        var effort = new Effort(job, stage, Math.Min(most, (scale * (total + extra)) - Spent));
        try
        {
            return work(effort);
        }
        finally
        {
            Spent += effort.Spent;
        }
    }
}
