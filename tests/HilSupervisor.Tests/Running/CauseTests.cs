using HilSupervisor.Runtime;
using HilSupervisor.Runtime.Loop;

namespace HilSupervisor.Tests.Running;

/// <summary>Faults of the gate and the source look alike, and the verdict must name the one that there is.</summary>
public sealed class CauseTests
{
    private static readonly (string Fault, string Cause)[] Faults =
    [
        ("kind = \"inverted-gate\"", "an inverted gate signal"),
        ("kind = \"stuck-switch\", mode = 1", "a switch stuck (in mode 1|closed)"),
        ("kind = \"stuck-switch\", mode = 2", "a switch (stuck in mode 2|stuck open|that no longer closes)"),
        ("kind = \"source-step\", factor = 0.8", "points to the source"),
    ];

    public static TheoryData<string, string, string> Cases
    {
        get
        {
            TheoryData<string, string, string> cases = [];
            foreach (var config in (string[])["bench-12v", "buck", "boost-5v-12v", "boost-24v-48v"])
            {
                Array.ForEach(Faults, one => cases.Add(config, one.Fault, one.Cause));
            }

            cases.Add("bench-12v", "kind = \"extra-delay\"", "one period more of delay");
            cases.Add("buck", "kind = \"extra-delay\"", "one period more of delay");
            return cases;
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_true_cause_is_named_whenever_the_fault_begins(string config, string fault, string cause)
    {
        foreach (var onset in (int[])[0, 7, 20, 150, 151, 152, 153])
        {
            // At its label's source this converter has a duty of a half, which an inverted gate leaves as it is.
            var parts = config == "boost-24v-48v" ? "plant = { source = 22 }\n" : "";
            var summary = Run(config, $"{fault}, at = {onset}", parts);
            Assert.NotEqual(Verdict.Pass, summary.Verdict);
            Assert.Matches(cause, summary.Reason);
        }
    }

    [Theory]
    [InlineData("boost-5v-12v")]
    [InlineData("boost-24v-48v")]
    public void A_late_pwm_gate_is_named_wherever_the_start_up_shows_it(string config)
    {
        var shown = Enumerable
            .Range(1, 16)
            .Select(seed =>
                Run(config, "kind = \"extra-delay\"", $"seed = {seed}\nparts = \"corner\"\nnoise = \"extremes\"\n")
            )
            .Where(summary => summary.AssumptionBrokenStep is not null)
            .ToList();

        Assert.NotEmpty(shown);
        Assert.All(shown, summary => Assert.Contains("one period more of delay", summary.Reason));
    }

    [Theory]
    [InlineData("bench-12v")]
    [InlineData("boost-5v-12v")]
    [InlineData("boost-24v-48v")]
    public void A_source_that_sags_a_little_is_not_taken_for_the_gate(string config) =>
        Assert.DoesNotMatch("gate|switch|delay", Run(config, "kind = \"source-step\", factor = 0.85, at = 150").Reason);

    private static RunSummary Run(string name, string fault, string more = "")
    {
        var controller = Controllers.For(name);
        var emulator = more + Configs.Faults(fault);
        var config = controller.Problem.Pwm is null ? Configs.Parse(name, emulator) : Configs.Pwm(name, emulator);
        using var trial = new Trial(new RunSetup(config, controller) { Steps = 300 });
        return trial.Run();
    }
}
