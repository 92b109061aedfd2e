using HilSupervisor.Core;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Runtime.Compliance.Findings;
using HilSupervisor.Runtime.Compliance.Judges;
using HilSupervisor.Runtime.Compliance.Model;
using HilSupervisor.Runtime.Compliance.Ranges;
using HilSupervisor.Runtime.Loop;

namespace HilSupervisor.Runtime.Compliance;

/// <summary>Puts each sample before the judges, files what they find, and hands the sample on.</summary>
internal sealed class ComplianceMonitor
{
    private readonly RunContext run;
    private readonly Problem problem;
    private readonly Casebook casebook;
    private readonly IModelCheck? check;
    private readonly ModelJudge model;
    private readonly SafetyJudge safety;
    private readonly IGoalJudge? goal;
    private readonly ResponseJudge? response;
    private readonly TimingJudge timing;
    private readonly InputJudge input;
    private (long Step, int Input) start = (-1, 0);
    private Observation previous;
    private bool followsPrevious,
        afterGap;

    public ComplianceMonitor(RunContext run)
    {
        var setup = run.Setup;
        this.run = run;
        problem = setup.Problem;
        casebook = run.Casebook;
        Sets = new GoalSets(setup);

        model = new ModelJudge(setup);
        safety = new SafetyJudge(Sets);

        input = new InputJudge(setup, Sets);
        timing = new TimingJudge(setup.Controller?.Guarantee?.StallSteps);

        if (setup.Controller is null)
        {
            // An excitation run has no goal beyond safety, and its model is only a guess.
            response = new ResponseJudge(setup);
        }
        else if (setup.Controller.Guarantee is not null)
        {
            var steps = new StepWatch();
            var ranges = new RangeCheck(setup, steps);
            check = ranges;
            goal =
                problem.Goal.Kind == GoalKind.Safety
                    ? new BoundsJudge(setup, steps)
                    : new SettlingJudge(setup, Sets, steps, () => ranges.Likeness.Exact);
        }
        else
        {
            check = new EnclosureCheck(setup);
            goal = problem.Goal.Kind switch
            {
                GoalKind.Safety => null,
                GoalKind.Visit => new VisitJudge(problem.Goal),
                _ => new ReachJudge(setup, Sets),
            };
        }
    }

    public GoalSets Sets { get; }

    /// <inheritdoc cref="ModelJudge.IsProbing"/>
    public bool IsProbing => model.IsProbing;

    /// <inheritdoc cref="IGoalJudge.Begin"/>
    public long? Begin(long step, ReadOnlySpan<double> state, int input, bool envelopes)
    {
        followsPrevious = false;
        start = (step, input);
        var deadline = goal?.Begin(step, state, input, envelopes);
        casebook.Tally.Goal = goal?.Progress ?? default;
        return deadline;
    }

    /// <summary>Gives up on the samples before <paramref name="step"/>.</summary>
    /// <returns>Whether that step is still part of the run.</returns>
    public bool SkipTo(long step)
    {
        var first = run.Steps.Next;
        var end = Math.Min(step, run.Setup.Steps ?? long.MaxValue);
        if (end > first)
        {
            followsPrevious = false;
            afterGap = true;
            casebook.Tally.LostSamples += end - first;
            casebook.Tally.FirstGap ??= first;
            casebook.File(new SamplesLost(first, end - first));
            Reach(end);
        }

        return !run.Ending.IsOver;
    }

    /// <summary>Marks the next sample, or the one that ends the next envelope, and records it.</summary>
    public void Judge(ref Observation now)
    {
        ref var sample = ref now.Sample;
        sample.Marks |= afterGap ? SampleMarks.AfterGap : 0;
        var fit = JudgeModel(ref now);
        casebook.File(safety.Judge(ref now, MeasureSafety(now)));
        casebook.File(timing.Judge(ref sample));
        casebook.File(followsPrevious ? response?.Judge(previous, now) : null);
        JudgeGoal(ref now, fit);
        if (goal?.IsFinished == true)
        {
            run.Ending.End();
        }
        else if (!sample.Marks.Has(SampleMarks.Fault) && !IsProbing)
        {
            JudgeInput(ref now);
        }

        Count(ref now);
        previous = now;
        followsPrevious = true;
        afterGap = false;
        Reach(sample.Step + 1);
        run.Outlet.Add(sample);
        run.Publish();
    }

    /// <summary>The inputs that the next sample may carry; empty when that cannot be known.</summary>
    public InputSet AllowedAt(in Observation now)
    {
        if (problem.Delay == 0)
        {
            return now.Allowance.Inputs;
        }

        if (!followsPrevious || previous.Sample.Step != now.Sample.Step - 1)
        {
            return now.Sample.Step == start.Step && problem.Pwm is not null ? Only(start.Input) : default;
        }

        return now.Sample.PlanAge > 0 && problem.Pwm is not null
            ? Only(previous.Sample.Mode)
            : previous.Allowance.Inputs;
    }

    private static InputSet Only(int level) => InputSet.Of(new LevelRange(level, 1));

    private Fit JudgeModel(ref Observation now)
    {
        if (!followsPrevious || check is null)
        {
            return Fit.Unchecked;
        }

        var mismatch = check.Check(previous, now);
        var halt = model.Weigh(now.Sample.Step, mismatch);
        now.Sample.Marks |= mismatch is null ? 0 : SampleMarks.OffModel;
        casebook.Tally.ModelChecks++;
        casebook.File(mismatch);
        casebook.File(halt);
        return model.FitOf(mismatch);
    }

    private double MeasureSafety(in Observation now)
    {
        ref var margins = ref casebook.Tally.Margins;
        margins.NoteSafety(problem.Goal.Safe, now.Lowest, now.Highest);
        foreach (var hole in problem.Goal.Safe.Holes)
        {
            margins.NoteHole(hole, now.Sample.State);
        }

        return margins.Latest;
    }

    private void JudgeGoal(ref Observation now, Fit fit)
    {
        if (goal is null)
        {
            return;
        }

        ref var tally = ref casebook.Tally;
        var entry = tally.Goal.EntryStep;
        casebook.File(goal.Judge(ref now, fit));
        tally.Goal = goal.Progress;
        if (tally.Goal.EntryStep != entry)
        {
            tally.Margins.ToTarget = default;
        }

        if (now.Sample.Marks.Has(SampleMarks.Entered) && !now.Sample.Marks.Has(SampleMarks.Excursion))
        {
            // The envelope that shows entry also holds the way there.
            var wasInside = previous.Sample.Marks.Has(SampleMarks.Entered);
            var lowest = wasInside ? now.Lowest : now.Sample.State;
            var highest = wasInside ? now.Highest : now.Sample.State;
            tally.Margins.NoteTarget(problem.Goal.Target!, lowest, highest);
        }
    }

    private void JudgeInput(ref Observation now)
    {
        casebook.File(input.Judge(ref now.Sample, AllowedAt(now)));
        casebook.Tally.FirstMisprediction = input.FirstMisprediction;
        if (now.Allowance.Inputs.IsEmpty && !run.Ending.IsOver)
        {
            var isNamed = now.Sample.Marks.Has(SampleMarks.Unsafe);
            casebook.File(new NothingAllowed(now.Sample.Step, isNamed ? null : now.Sample.Vector));
        }
    }

    private void Count(ref Observation now)
    {
        ref var tally = ref casebook.Tally;
        if (now.Envelope is { Bounds: var bounds })
        {
            now.Sample.Marks |= SampleMarks.EndsEnvelope;
            tally.Enveloped += bounds.Length;
            tally.Steps += bounds.Length - 1;
            run.Outlet.Add(bounds);
        }

        var isNext = followsPrevious && previous.Sample.Step == now.Sample.Step - 1;
        tally.Switches += isNext && now.Sample.Mode != previous.Sample.Mode ? 1 : 0;
        tally.Count(now.Sample);
    }

    private void Reach(long nextStep)
    {
        run.Steps.Next = nextStep;
        if (nextStep >= run.Setup.Steps)
        {
            run.Ending.End();
        }
    }
}
