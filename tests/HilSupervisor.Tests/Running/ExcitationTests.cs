using HilSupervisor.Core;
using HilSupervisor.Runtime;
using HilSupervisor.Runtime.Loop;
using HilSupervisor.Runtime.Planning;

namespace HilSupervisor.Tests.Running;

public sealed class ExcitationTests
{
    private const int Steps = 2000;

    public static TheoryData<string> Shipped =>
        [.. Directory.GetFiles(Repo.PathOf("hil-configs"), "*.toml").Select(path => Path.GetFileName(path)[..^5])];

    [Theory]
    [MemberData(nameof(Shipped))]
    public void It_stirs_each_shipped_plant_and_stays_safe(string name)
    {
        var config = With(name, "noise = \"extremes\"");
        Assert.True(Pilots.CanExcite(config));
        AssertStirsSafely(config, leastSwitches: 50);
    }

    [Theory]
    [InlineData("paper-safety", 0.03)]
    [InlineData("paper-reach", 0.1)]
    public void It_steers_a_converter_off_its_label_whose_safe_mode_leaves_the_safe_set(string name, double load)
    {
        for (var corner = 0; corner < 8; corner++)
        {
            double Off(int part, double share) => 1 + ((corner >> part & 1) == 0 ? -share : share);
            var parts = FormattableString.Invariant(
                $"inductance = {3 * Off(0, 0.15)}\ncapacitance = {70 * Off(1, 0.15)}\nload = {Off(2, load)}"
            );
            AssertStirsSafely(Configs.Parse(name, $"[emulator.plant]\n{parts}"), leastSwitches: 300);
        }
    }

    [Fact]
    public void It_stirs_a_converter_that_is_15_percent_off_its_label_and_stays_safe()
    {
        for (var corner = 0; corner < 8; corner++)
        {
            string Label(int part, double truth) =>
                FormattableString.Invariant($"{truth / ((corner >> part & 1) == 0 ? 0.85 : 1.15)}");
            var label = Configs
                .Text("bench-12v")
                .Replace("\"240 mH\"", Label(0, 0.24))
                .Replace("\"14 mF\"", Label(1, 0.014))
                .Replace("\"20 ohm\"", Label(2, 20));
            var config = HilConfig.Parse(
                label + "noise = \"extremes\"\n[emulator.plant]\ninductance = 0.24\ncapacitance = 0.014\nload = 20",
                "label.toml"
            );
            using var trial = new Trial(new RunSetup(config, null) { Steps = 2000 });
            var summary = trial.Run(Verdict.Pass, "the excitation");

            Assert.Equal(("excitation", null), (summary.Control, summary.ControllerHash));
            Assert.InRange(summary.Switches, 100, 2000);
            Assert.All(trial.Truth.Steps, step => Assert.True(config.Problem.Goal.Safe.Contains(step.State)));
        }
    }

    [Fact]
    public void A_steered_plant_rides_through_late_commands()
    {
        var config = Configs.Parse(
            "paper-safety",
            Configs.Faults("kind = \"drop\", direction = \"to-device\", at = 100, steps = 20")
        );
        using var trial = new Trial(new RunSetup(config, null) { Steps = 300 });
        Assert.InRange(trial.Run(Verdict.Pass).LongestStall, 19, 21);
    }

    [Theory]
    [InlineData("paper-safety", "current")]
    [InlineData("paper-reach", "voltage")]
    [InlineData("rooms", "east")]
    [InlineData("bench-12v", "current")]
    [InlineData("boost-5v-12v", "voltage")]
    public void It_stops_when_a_reading_does_not_answer(string name, string channel)
    {
        var config = With(name, Configs.Faults($"kind = \"stuck-sensor\", channel = \"{channel}\", at = 30"));
        using var trial = new Trial(new RunSetup(config, null) { Steps = Steps });
        var summary = trial.Run(Verdict.Inconclusive, $"the {channel} reading did not answer");
        Assert.InRange(summary.Steps, 31, 70);
    }

    [Theory]
    [InlineData(1.11, 5.41, "the model finds no way to switch and stay in goal.safe")]
    [InlineData(0.95, 4.76, "outside goal.safe, where an excitation must start")]
    public void A_refusal_names_its_cause(double current, double voltage, string cause)
    {
        var config = Configs.Parse("paper-safety").From(current, voltage);
        using var trial = new Trial(new RunSetup(config, null) { Steps = 100 });
        trial.Run(Verdict.Inconclusive, "not armed", cause);
        Assert.False(Pilots.CanExcite(config));
    }

    [Fact]
    public void A_device_without_trips_is_not_excited()
    {
        using var trial = new Trial(new RunSetup(Configs.Parse("rooms"), null) { IsEmulated = false });
        Assert.Contains("must trip on a high east", Assert.Throws<InputException>(() => trial.Run()).Message);
    }

    private static HilConfig With(string name, string emulator) =>
        Configs.Parse(name, Configs.Text(name).Contains("[emulator]") ? emulator : $"[emulator]\n{emulator}");

    private static void AssertStirsSafely(HilConfig config, int leastSwitches)
    {
        using var trial = new Trial(new RunSetup(config, null) { Steps = Steps });
        Assert.InRange(trial.Run(Verdict.Pass, "the excitation").Switches, leastSwitches, Steps);
        Assert.All(trial.Truth.Steps.Take(Steps), step => Assert.True(config.Problem.Goal.Safe.Contains(step.State)));
    }
}
