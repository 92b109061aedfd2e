using System.Text.Json;
using HilSupervisor.Core;
using HilSupervisor.Synthesis;
using HilSupervisor.Synthesis.PwmDesign;
using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Tests.PwmProofs;

public sealed class PwmSynthTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void The_file_is_the_same_for_any_number_of_threads(int threads)
    {
        var usual = SmallConverters.BuckController;
        Assert.Equal(usual.Hash, PwmMethod.Solve(usual.Problem, Job.Silent with { Threads = threads }).Hash);
    }

    [Theory]
    [InlineData("boost-5v-12v", 0.0375, 80, null)]
    [InlineData("boost-24v-48v", 0.03, 140, 0)]
    [InlineData("boost-discontinuous", 0.05, 120, null)]
    public void A_shipped_converter_holds_its_band_in_time_and_through_its_stalls(
        string name,
        double band,
        int periods,
        int? stalls
    )
    {
        var claims = Controllers.For(name).Guarantee!;
        var aim = SteadyState.AimOf(Controllers.For(name).Problem);
        Assert.InRange(claims.Held.Lower[1], aim * (1 - band), aim);
        Assert.InRange(claims.Held.Upper[1], aim, aim * (1 + band));
        Assert.InRange(claims.EntrySteps, 1, periods);
        Assert.Equal(stalls, claims.StallSteps);
    }

    [Fact]
    public void The_level_for_a_voltage_is_found_across_the_edge_of_discontinuous_conduction()
    {
        var problem = HilConfig.Load(Repo.Config("boost-discontinuous")).Problem;
        var pwm = problem.Pwm!;
        for (var load = 25.0; load <= 50; load += 0.1)
        {
            var parts = problem.Plant.Converter! with { Load = load, Inductance = 149e-6, Source = 4.8 };
            var level = SteadyState.LevelFor(parts, pwm, 10);
            Assert.InRange(SteadyState.Voltage(parts, pwm, Assert.NotNull(level)), 10, 10.1);
        }
    }

    [Fact]
    public void The_effort_is_kept_in_the_file_and_refused_without_pwm()
    {
        using var folder = new Scratch();
        var config = folder.Write("c.toml", SmallConverters.Buck + "[synthesis]\neffort = 3\n");
        Hil.Run(folder, "synth", config, "-o", "c.hilc").Expect(0);
        Assert.Equal(3, Controller.Load(folder.PathOf("c.hilc")).Options.Effort);

        var modes = File.ReadAllText(Repo.Config("peer-reach")).Replace("[synthesis]", "[synthesis]\neffort = 3");
        var refused = Assert.Throws<InputException>(() => HilConfig.Parse(modes, "modes.toml"));
        Assert.Contains("synthesis.effort: needs a [pwm] section", refused.Message);
    }

    [Fact]
    public void The_json_gives_the_guarantee_of_the_file()
    {
        using var folder = new Scratch();
        var config = folder.Write("c.toml", SmallConverters.Buck);
        var json = Hil.Run(folder, "synth", config, "-o", "c.hilc", "--json").Expect(0).Json.GetProperty("guarantee");
        var claims = Controller.Load(folder.PathOf("c.hilc")).Guarantee!;
        static void AssertBox(Box box, JsonElement bounds)
        {
            Assert.Equal([box.Lower[0], box.Upper[0]], bounds.GetProperty("current").Deserialize<double[]>()!);
            Assert.Equal([box.Lower[1], box.Upper[1]], bounds.GetProperty("voltage").Deserialize<double[]>()!);
        }

        AssertBox(claims.Held, json);
        AssertBox(claims.Startup, json.GetProperty("startup"));
        AssertBox(claims.Step!, json.GetProperty("step"));
        Assert.Equal(claims.EntrySteps, json.GetProperty("entry_steps").GetInt32());
        Assert.Equal(claims.RecoverySteps, json.GetProperty("step").GetProperty("recovery_steps").GetInt32());
        Assert.Equal(JsonValueKind.Null, json.GetProperty("stall_steps").ValueKind);
    }

    [Theory]
    [InlineData("\"1 ms\"", "\"1.01 ms\"", "control.period: is 40.4 PWM cycles.*nearest is \"1 ms\"")]
    [InlineData("\"8 ohm\"", "\"11 ohm\"", "range.load: excludes the label, 10 ohm")]
    [InlineData("\"8 ohm\", \"12 ohm\"", "\"12 ohm\", \"8 ohm\"", "range.load: is reversed")]
    [InlineData("\"80%\"", "\"30%\"", "pwm.max_duty: cannot reach the target.*5 V takes a duty of 4\\d%")]
    public void Bad_input_is_refused_with_its_cause(string from, string to, string message)
    {
        using var folder = new Scratch();
        var config = folder.Write("c.toml", SmallConverters.Buck.Replace(from, to));
        Assert.Matches(message, Hil.Run(folder, "synth", config, "-o", "c.hilc").Expect(2).Error);
        Assert.False(File.Exists(folder.PathOf("c.hilc")));
    }
}
