using System.Globalization;
using HilSupervisor.Core;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Core.OnDevice;
using HilSupervisor.Tests.Synthesis;

namespace HilSupervisor.Tests.Export;

/// <summary>Each export of a controller with a dwell or a visit goal steers the heater by itself.</summary>
public sealed class MemoryExportTests : IDisposable
{
    private const int Steps = 2000;

    // Prints the temperature, the count and the choice of each period. With an argument, it filters random wishes.
    private const string Heater = """
        #include <stdio.h>
        #include <stdlib.h>
        #include "hil_table.h"

        int main(int argc, char **argv)
        {
            uint16_t memory[HIL_TABLE_MEMORY_WORDS] = {0};
            uint8_t active = 1, pending = 1;
            double x = 0.35;
            (void)argv;
            for (int step = 0; step < STEPS; step++) {
                const uint16_t count = (uint16_t)((x - OFFSET) / GAIN + 0.5);
                const uint8_t chosen = argc > 1 ? hil_table_filter(&count, active, pending, memory, rand() % 2 + 1)
                                                : hil_table_step(&count, active, pending, memory);
                printf("%.17g %d %d\n", x, count, chosen);
                active = HIL_TABLE_DELAY ? pending : chosen;
                pending = chosen;
                x = (active - 1) + (x - (active - 1)) * 0.951229424500714;
            }
            return 0;
        }
        """;

    private readonly Scratch folder = new();

    [Theory]
    [MemberData(nameof(MemoryTests.Cases), MemberType = typeof(MemoryTests))]
    public void The_c_table_and_filter_keep_the_goal_and_the_table_matches_its_twin(string goal, int dwell, int delay)
    {
        var gcc = Outside.Program("gcc", "gcc");
        var controller = Export(goal, dwell, delay, "c", "c");
        var table = DeviceTable.From(controller, TestContext.Current.CancellationToken);
        string[] strict = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror"];
        string[] arguments =
        [
            .. strict,
            "-fsanitize=address,undefined",
            "-fno-sanitize-recover=all",
            $"-I{folder.PathOf("c")}",
            $"-DSTEPS={Steps}",
            FormattableString.Invariant($"-DGAIN={table.Adc.Gain[0]:R}"),
            FormattableString.Invariant($"-DOFFSET={table.Adc.Offset[0]:R}"),
            folder.Write("heater.c", Heater),
            folder.PathOf("c/hil_table.c"),
            folder.PathOf("c/hil_filter.c"),
            $"-o{folder.PathOf("heater")}",
        ];
        ChildProcess.Run(gcc, arguments).Expect(0);
        List<double[]> Rows(params string[] options) =>
            [
                .. ChildProcess
                    .Run(folder.PathOf("heater"), options)
                    .Expect(0)
                    .Output.TrimEnd()
                    .Split('\n')
                    .Select(line => Numbers(line, ' ')),
            ];

        var rows = Rows();
        AssertKeepsGoal(controller.Problem, [.. rows.Select(row => (row[0], (int)row[2]))]);
        AssertKeepsGoal(controller.Problem, [.. Rows("filter").Select(row => (row[0], (int)row[2]))]);
        var course = Course.Rested(controller.Problem);
        var last = 1;
        foreach (var row in rows)
        {
            last = table.Step([(ushort)row[1]], last, last, ref course);
            Assert.Equal(row[2], last);
        }
    }

    [Theory]
    [MemberData(nameof(MemoryTests.Cases), MemberType = typeof(MemoryTests))]
    public void The_peers_tables_agree_and_keep_the_goal_with_any_choice(string goal, int dwell, int delay)
    {
        var controller = Export(goal, dwell, delay, "dtcontrol", "c.csv");
        var problem = controller.Problem;
        var lines = File.ReadAllLines(folder.PathOf("c.csv"));
        var states = (int)Numbers(lines[1]["#BEGIN ".Length..], ' ')[0];
        var rows = lines[2..].Select(line => Numbers(line, ',')).ToList();
        string Key(double x, IEnumerable<double> memory) =>
            $"{controller.Table.Grid.CellOf([x])}:{string.Join(',', memory)}";
        var table = rows.ToLookup(row => Key(row[0], row[1..states]), row => row[states..]);
        Assert.Equal(rows.Select(Rounded), ScotsRows().Select(Rounded));

        var random = new Random(1);
        var isVisit = problem.Goal.Kind == GoalKind.Visit;
        var course = new Course(Mode: 1, Held: dwell, Entries: 0);
        var run = new List<(double, int)>();
        var x = 0.35;
        while (run.Count < Steps && !problem.Goal.IsTourOver(course.Entries))
        {
            List<double> memory = [];
            memory.AddRange(dwell > 1 ? [course.Held] : []);
            memory.AddRange(dwell > 1 || delay > 0 ? [course.Mode] : []);
            memory.AddRange(isVisit ? [course.Entries + 1] : []);
            var input = random.GetItems(table[Key(x, memory)].ToArray(), 1)[0];
            run.Add((x, (int)input[0]));
            var heat = (delay == 0 ? input[0] : course.Mode) - 1;
            x = heat + ((x - heat) * Math.Exp(-0.05));
            course = course.After((int)input[0], dwell) with { Entries = isVisit ? (int)input[1] - 1 : 0 };
        }

        AssertKeepsGoal(problem, run);
    }

    public void Dispose() => folder.Dispose();

    private static void AssertKeepsGoal(Problem problem, List<(double X, int Chosen)> run)
    {
        var goal = problem.Goal;
        var targets = goal.AllTargets;
        var ends = goal.Kind == GoalKind.Reach || goal is { Kind: GoalKind.Visit, Repeat: false };
        var course = Course.Rested(problem);
        var entries = 0;
        foreach (var (x, chosen) in run)
        {
            entries += !targets.IsEmpty && targets[entries % targets.Length].Contains([x]) ? 1 : 0;
            if (ends && entries == targets.Length)
            {
                return;
            }

            Assert.InRange(x, 0.1, 0.9);
            Assert.InRange(chosen, 1, 2);
            Assert.True(chosen == course.Mode || course.Held == problem.Dwell);
            course = course.After(chosen, problem.Dwell);
        }

        Assert.False(ends);
        Assert.True(targets.IsEmpty || entries > 30);
        Assert.True(goal.Target is null || run[100..].TrueForAll(step => goal.Target.Contains([step.X])));
    }

    private static double[] Numbers(string line, char separator) =>
        [.. line.Split(separator).Select(word => double.Parse(word, CultureInfo.InvariantCulture))];

    private static string Rounded(double[] row) => string.Join(' ', row.Select(value => Math.Round(value, 8)));

    /// <summary>The SCOTS file's content, as the rows of dtControl's.</summary>
    private IEnumerable<double[]> ScotsRows()
    {
        Hil.Run(folder, "export", "c.hilc", "--format", "scots", "-o", "c.scs").Expect(0);
        var lines = File.ReadAllLines(folder.PathOf("c.scs"));
        Grid Space(string name)
        {
            var start = Array.IndexOf(lines, $"#SCOTS:{name}");
            double[] Vector(string key) =>
                Numbers(
                    string.Join(
                        ' ',
                        lines[(Array.IndexOf(lines, $"#VECTOR:{key}", start) + 2)..].TakeWhile(line => line != "#END")
                    ),
                    ' '
                );
            var eta = Vector("ETA");
            var first = Vector("LOWER_LEFT");
            var counts = Vector("UPPER_RIGHT").Select((last, k) => (int)Math.Round((last - first[k]) / eta[k]) + 1);
            return new Grid(first, eta, [.. counts]);
        }

        var states = Space("STATE_SPACE");
        var inputs = Space("INPUT_SPACE");
        return from line in lines[(Array.IndexOf(lines, "#MATRIX:DATA") + 2)..^1]
               let points = Numbers(line, ' ')
               from input in points[1..]
               select (double[])[.. states.Coordinates((int)points[0]), .. inputs.Coordinates((int)input)];
    }

    private Controller Export(string goal, int dwell, int delay, string format, string output)
    {
        var controller = Controllers.FromToml(MemoryTests.Config(goal, dwell, delay));
        controller.Save(folder.PathOf("c.hilc"));
        Hil.Run(folder, "export", "c.hilc", "--format", format, "-o", output).Expect(0);
        return controller;
    }
}
