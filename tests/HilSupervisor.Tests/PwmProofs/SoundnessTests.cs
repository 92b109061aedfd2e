using HilSupervisor.Core;
using HilSupervisor.Synthesis.Verification;
using HilSupervisor.Tests.PwmProofs.Simulator;

namespace HilSupervisor.Tests.PwmProofs;

public sealed class SoundnessTests
{
    [Theory]
    [InlineData("boost-5v-12v")]
    [InlineData("boost-24v-48v")]
    [InlineData("boost-discontinuous")]
    [InlineData("boost-5v-12v-shield")]
    public void No_run_breaks_a_shipped_guarantee_and_it_verifies(string name) =>
        AssertSound(Controllers.For(name), 96);

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    public void No_run_breaks_a_random_converters_guarantee_and_it_verifies(int seed) =>
        AssertSound(SmallConverters.Drawn(seed), 40);

    [Theory]
    [InlineData("boost")]
    [InlineData("buck")]
    [InlineData("buck-boost")]
    public void No_run_breaks_the_guarantee_at_the_edge_of_discontinuous_conduction(string kind) =>
        AssertSound(Controllers.FromToml(SmallConverters.Idling(kind)), 40);

    [Fact]
    public void No_run_breaks_the_guarantee_deep_in_discontinuous_conduction_with_a_tolerance()
    {
        // So light a load lags, and the period grows with that as `hil init` would have it.
        var config = SmallConverters.Idling("buck", lighter: 3).Replace("\"2 ms\"", "\"8 ms\"");

        AssertSound(Controllers.FromToml(config + "\n[tolerance]\nsource = 0.001\n"), 20);
    }

    [Fact]
    public void The_runs_break_each_bound_once_it_is_tightened()
    {
        var claims = SmallConverters.BuckController.Guarantee!;
        var runs = new HostileRuns(SmallConverters.BuckController).Run(60);
        Assert.Empty(runs.Broken());
        foreach (var (axis, upper) in Sides.All)
        {
            Box Tight(Box box) => Sides.MoveIn(box, axis, upper, 0.25);
            Assert.Equal(["held"], runs.Broken(claims with { Held = Tight(claims.Held) }));
            Assert.Equal(["startup"], runs.Broken(claims with { Startup = Tight(claims.Startup) }));
            Assert.Equal(["step"], runs.Broken(claims with { Step = Tight(claims.Step!) }));
        }
    }

    [Fact]
    public void The_runs_break_a_promise_of_fewer_periods()
    {
        var controller = SmallConverters.BuckController;
        var claims = controller.Guarantee!;
        List<string> Broken(PwmGuarantee other) =>
            new HostileRuns(controller, controller.Problem, other).Run(40).Broken();
        Assert.Contains("held", Broken(claims with { EntrySteps = claims.EntrySteps * 3 / 4 }));
        Assert.Contains("held", Broken(claims with { RecoverySteps = 1 }));
    }

    [Theory]
    [InlineData("\"8 ohm\"", "\"6 ohm\"")]
    [InlineData("source = \"1%\"", "source = \"15%\"")]
    [InlineData("\"20 mV\"", "\"100 mV\"")]
    [InlineData("[pwm]", "[tolerance]\nsource = \"1%\"\n[pwm]")]
    public void The_runs_break_the_guarantee_once_an_assumption_is_widened(string from, string to)
    {
        var controller = SmallConverters.BuckController;
        var wider = HilConfig.Parse(SmallConverters.Buck.Replace(from, to), "wider.toml").Problem;
        Assert.NotEmpty(new HostileRuns(controller, wider, controller.Guarantee!).Run(40).Broken());
    }

    private static void AssertSound(Controller controller, int count)
    {
        var claims = controller.Guarantee!;
        var runs = new HostileRuns(controller).Run(count);
        Assert.False(runs.Held.IsEmpty || runs.Step.IsEmpty);

        // An envelope has no start-up of its own.
        var startup = claims.EntrySteps == 0 ? runs.Held : runs.Startup;
        var figures =
            $"Held {runs.Held.ToBox()} in {claims.Held}; start-up {startup.ToBox()} in {claims.Startup}; "
            + $"step {runs.Step.ToBox()} in {claims.Step}.";
        TestContext.Current.TestOutputHelper!.WriteLine(figures);
        Assert.True(runs.Broken() is [], $"Broken: {string.Join(", ", runs.Broken())}. {figures}");
        Assert.Null(ProofChecker.Check(controller, cancellation: TestContext.Current.CancellationToken));
    }
}
