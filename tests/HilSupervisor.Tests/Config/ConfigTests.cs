using System.Text;
using HilSupervisor.Core;
using HilSupervisor.Core.Config;
using HilSupervisor.Synthesis;

namespace HilSupervisor.Tests.Config;

public sealed class ConfigTests
{
    private static readonly string Bench = File.ReadAllText(Repo.Config("bench-12v"));

    [Theory]
    [InlineData("\"240 mH\"", "\"240mH\"")]
    [InlineData("\"240 mH\"", "\"240 mh\"")]
    [InlineData("\"240 mH\"", "\"240000 \u00B5H\"")]
    [InlineData("\"240 mH\"", "\"240000\u03BCH\"")]
    [InlineData("\"240 mH\"", "\"2.4e5 uH\"")]
    [InlineData("\"240 mH\"", "\" 240\u00A0mH \"")]
    [InlineData("\"240 mH\"", "\"0,24 H\"")]
    [InlineData("\"240 mH\"", "0.24")]
    [InlineData("\"20 ohm\"", "\"20 \u03A9\"")]
    [InlineData("\"20 ohm\"", "\"20\u2126\"")]
    [InlineData("\"20 ohm\"", "\"0.02 kOhms\"")]
    [InlineData("\"20 ohm\"", "\"0.00002 M\u03A9\"")]
    [InlineData("\"100 mohm\"", "\"100 mOHM\"")]
    [InlineData("\"1%\"", "\"1 %\"")]
    [InlineData("\"1%\"", "0.01")]
    [InlineData("[plant]\nkind = \"boost\"", "[Plant]\nKIND = \"Boost\"")]
    [InlineData("\n", "\r\n")]
    public void Other_spellings_mean_the_very_same_problem(string from, string to)
    {
        using var folder = new Scratch();
        Assert.Contains(from, Bench);
        Assert.Equal(
            Canonical(HilConfig.Parse(Bench, "a")),
            Canonical(HilConfig.Load(folder.Write("b.toml", Bench.Replace(from, to))))
        );
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("latin1", false)]
    public void Other_encodings_mean_the_very_same_problem(string name, bool byteOrderMark)
    {
        using var folder = new Scratch();
        var encoding = Encoding.GetEncoding(name);
        File.WriteAllBytes(
            folder.PathOf("b.toml"),
            [
                .. byteOrderMark ? encoding.GetPreamble() : [],
                .. encoding.GetBytes(Bench.Replace("14 mF", "14000 \u00B5F")),
            ]
        );
        Assert.Equal(Canonical(HilConfig.Parse(Bench, "a")), Canonical(HilConfig.Load(folder.PathOf("b.toml"))));
    }

    [Fact]
    public void A_code_page_that_breaks_the_syntax_is_named_as_the_cause()
    {
        using var folder = new Scratch();

        // In Shift JIS, this character's second byte is a backslash.
        File.WriteAllBytes(folder.PathOf("b.toml"), [.. "name = \""u8, 0x95, 0x5C, 0x83, 0x51, .. "\"\n"u8]);

        var error = Assert.Throws<InputException>(() => HilConfig.Load(folder.PathOf("b.toml")));
        Assert.EndsWith("Save it as UTF-8.", error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(
        "bench-12v",
        "inductance = \"240 mH\"",
        "inductanse = \"240 mH\"",
        "plant.inductanse: unknown key. Did you mean \"inductance\"?"
    )]
    [InlineData("bench-12v", "[control]", "[controll]", "Did you mean \"control\"?")]
    [InlineData("bench-12v", "\"14 mF\"", "\"14 mH\"", "measures an inductance, but this is a capacitance")]
    [InlineData("bench-12v", "\"240 mH\"", "\"240 MH\"", "M is mega and m is milli")]
    [InlineData("bench-12v", "\"100 mohm\"", "\"100 MOHM\"", "M is mega and m is milli")]
    [InlineData("bench-12v", "\"20 ohm\"", "\"1,200 ohm\"", "decimals or thousands")]
    [InlineData("bench-12v", "\"20 ohm\"", "20 ohm", "need quotes")]
    [InlineData("bench-12v", "\"20 ohm\"", "nan", "finite")]
    [InlineData("bench-12v", "\"20 ohm\"", "-20", "greater than zero")]
    [InlineData("bench-12v", "source = \"1%\"", "source = 2", "Write \"2%\" or 0.02")]
    [InlineData("bench-12v", "\"0.96 A\"", "\"1.2 A\"", "is not inside the safe set")]
    [InlineData("bench-12v", "\"0.3 A\"", "\"3 A\"", "lower below upper")]
    [InlineData("bench-12v", "delay = 1", "delay = 2", "from 0 to 1")]
    [InlineData("bench-12v", "\"robust\"", "\"bisimulation\"", "Use method = \"robust\"")]
    [InlineData("bench-12v", "[\"0.6 mA\", \"1.2 mV\"]", "[\"0.6 uA\", \"1.2 uV\"]", "GiB of memory")]
    [InlineData("paper-reach", "epsilon = 0.1", "epsilon = 0.3", "empties the target")]
    [InlineData("paper-reach", "pitch = 0.00097373", "pitch = 0.002", "The coarsest valid pitch is 0.00097419")]
    [InlineData(
        "paper-reach",
        "[[1.0224, 0.0084], [0.0084, 1.0031]]",
        "[[1, 0], [0, 30]]",
        "does not decrease in mode 2"
    )]
    [InlineData("paper-reach", "[[1.0224, 0.0084], [0.0084, 1.0031]]", "[[1, 2], [2, 1]]", "not positive definite")]
    [InlineData("paper-reach", "[4.95, 5.95]", "[\"4.95 V\", 5.95]", "config's own coordinates")]
    [InlineData("rooms", "b = [0.9, 0.2]", "b = [0.9]", "list of 2 numbers")]
    [InlineData("rooms", "target = [[20, 22], [20, 22]]", "target = [[20, 22], [15, 22]]", "goal.avoid")]
    public void A_bad_value_gets_one_message_with_its_line_and_leaves_no_file(
        string name,
        string from,
        string to,
        string cause
    )
    {
        using var folder = new Scratch();
        var text = File.ReadAllText(Repo.Config(name));
        var line = text[..text.IndexOf(from, StringComparison.Ordinal)].Count(letter => letter == '\n') + 1;
        folder.Write("my.toml", text.Replace(from, to));

        var error = Hil.Run(folder, "synth", "my.toml", "-o", "c.hilc").Expect(2).Error;
        Assert.StartsWith($"hil: my.toml:{line}: ", error);
        Assert.Contains(cause, error);
        Assert.Single(error.TrimEnd().Split('\n'));
        Assert.Single(Directory.GetFiles(folder.Root));
    }

    [Theory]
    [InlineData("paper-safety", "period = 1", "period = 1\ndelay = 1", "proves nothing about delay")]
    [InlineData("paper-safety", "inductor_resistance = 0.05", "", "mode 1 is not asymptotically stable")]
    [InlineData("paper-safety", "load = 1", "", "plant.load: is missing")]
    [InlineData("paper-safety", "load = 1", "load = 1\nLoad = 2", "already set on line")]
    [InlineData("buck", "load = \"10 ohm\"", "load = \"10 ohm\"\ndiode_drop = 0.4", "allows zero current")]
    public void A_problem_that_cannot_be_proved_as_stated_is_refused(
        string name,
        string from,
        string to,
        string cause
    ) =>
        Assert.Contains(
            cause,
            Assert
                .Throws<InputException>(() =>
                    Controllers.FromToml(File.ReadAllText(Repo.Config(name)).Replace(from, to))
                )
                .Message
        );

    [Fact]
    public void Stable_modes_without_a_common_lyapunov_function_point_to_the_robust_method()
    {
        var plant = new Plant(
            ["x", "y"],
            [
                new AffineMap(
                    [
                        [-0.1, 1],
                        [-10, -0.1],
                    ],
                    [0, 0]
                ),
                new AffineMap(
                    [
                        [-0.1, 10],
                        [-1, -0.1],
                    ],
                    [0, 0]
                ),
            ],
            1
        );
        var problem = new Problem(plant, new Goal(GoalKind.Safety, new Region(new Box([-1, -1], [1, 1]))), 0.1);
        var error = Assert.Throws<InputException>(() =>
            HilSupervisor.Synthesis.Synthesizer.Synthesize(
                problem,
                new(SynthesisMethod.Bisimulation) { Epsilon = [0.1] },
                cancellation: TestContext.Current.CancellationToken
            )
        );
        Assert.Matches("no common quadratic Lyapunov function.*robust", error.Message);
    }

    [Theory]
    [InlineData("x = ", "[", 100_000, "deep")]
    [InlineData("x = ", "{a=", 100_000, "deep")]
    [InlineData("x", ".a", 100_000, "deep")]
    [InlineData("", "# padding\n", 200_000, "at most 1 MiB")]
    [InlineData("PK", "\0", 10, "not a text file")]
    public void A_file_past_the_limits_is_refused(string start, string repeated, int times, string cause)
    {
        using var folder = new Scratch();
        folder.Write(
            "my.toml",
            $"{start}{string.Concat(Enumerable.Repeat(repeated, times))}{(repeated == ".a" ? " = 1" : "")}"
        );
        Assert.Contains(cause, Hil.Run(folder, "synth", "my.toml", "-o", "c.hilc").Expect(2).Error);
    }

    [Fact]
    public void Synth_does_not_write_over_its_own_config()
    {
        using var folder = new Scratch();
        folder.Write("my.toml", Bench);
        Hil.Run(folder, "synth", "my.toml", "-o", "./my.toml").Expect(2);
        Assert.Equal(Bench, File.ReadAllText(folder.PathOf("my.toml")));
    }

    private static string Canonical(HilConfig config) => ProblemWriter.ToToml(config.Problem, config.Synthesis);
}
