using HilSupervisor.Core;
using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.Verification;

namespace HilSupervisor.Tests.PwmProofs;

public sealed class EnvelopeTests
{
    private static readonly Lazy<Controller> Small = new(() =>
        Controllers.FromToml(
            SmallConverters
                .Buck.Replace("reach-and-stay", "safety")
                .Replace("target = [[\"-1 A\", \"2 A\"], [\"4.7 V\", \"5.3 V\"]]", "")
        )
    );

    [Fact]
    public void The_shipped_one_allows_two_levels_either_way_up_to_12_3_V_through_load_steps()
    {
        var controller = Controllers.For("boost-5v-12v-shield");
        var regulated = HilConfig.Load(Repo.Config("boost-5v-12v")).Problem;
        Assert.Equal(SteppedParts.Load, controller.Problem.Goal.Steps);
        Assert.Equal(regulated.Goal.Safe.Bounds.ToString(), controller.Problem.Goal.Safe.Bounds.ToString());
        Assert.Equal(regulated.Ranges, controller.Problem.Ranges);
        for (var pending = 148; pending <= 172; pending++)
        {
            foreach (var voltage in new[] { 11.7, 12, 12.3 })
            {
                Assert.Equal(new LevelRange(pending - 2, 5), controller.LookupLevels([0.5, voltage], pending));
            }
        }
    }

    [Fact]
    public void A_higher_ceiling_or_a_lower_peak_is_rejected()
    {
        var proved = Small.Value;
        var claims = proved.Guarantee!;
        Counterexample? Check(double raised, PwmGuarantee other)
        {
            var bands = proved.Law!.Bands.Select(band => band with { Thresholds = [band.Thresholds[0] + raised] });
            var altered = new Controller(proved.Problem, new([.. bands], proved.Law.MaxLevel), other, proved.Outline!);
            return ProofChecker.Check(altered, cancellation: TestContext.Current.CancellationToken);
        }

        Assert.Null(Check(0, claims));
        Assert.NotNull(Check(0.4, claims));
        Assert.NotNull(Check(0, claims with { RecoverySteps = 3 }));

        // Above the settled runs, so that only a step's peak can object.
        var between = (claims.Held.Upper[1] + claims.Step!.Upper[1]) / 2;
        var lower = Excursion.Of(claims.Step) with { MostVoltage = between };
        Assert.Contains("a step's excursion", Check(0, claims with { Step = lower.ToBox() })!.ToString());
    }
}
