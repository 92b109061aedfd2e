using HilSupervisor.Core;

namespace HilSupervisor.Benchmarks.Offline;

internal sealed class BoardsBenchmark : IBenchmark
{
    private static readonly string[] Flags =
    [
        "--kind",
        "--pwm",
        "--source",
        "--voltage",
        "--inductance",
        "--inductor-resistance",
        "--capacitance",
        "--load",
        "--diode-drop",
    ];

    private static readonly string[] Boards =
    [
        "buck 52kHz 12 5 100uH 0.1 470uF 50 0.4",
        "boost 20kHz 5 10 131.5uH 0.3 470uF 35 0.4",
        "boost 31.25kHz 5 12 470uH 0.35 220uF 60 0.4",
        "boost 200kHz 24 48 33uH 0.08 90uF 48",
        "boost 50kHz 5 12 220uH 0.2 220uF 50 0.4",
        "buck 52kHz 12 5 100uH 0.1 470uF 5 0.4",
        "buck 52kHz 12 5 100uH 0.1 470uF 17 0.4",
        "buck 500kHz 12 3.3 10uH 0.03 47uF 2",
        "buck 100kHz 24 12 150uH 0.15 100uF 12 0.5",
        "boost 100kHz 12 15 100uH 0.15 100uF 30 0.4",
        "boost 100kHz 3.3 12 22uH 0.08 100uF 300 0.3",
        "buck-boost 50kHz 12 12 220uH 0.25 220uF 24 0.5",
    ];

    public string Name => "boards";

    public string Description => "[NUMBER...]: times 'hil init --pwm' on a dozen boards, and gives each one's window.";

    public void Run(string[] arguments)
    {
        foreach (var (index, board) in Boards.Index())
        {
            if (arguments.Length == 0 || arguments.Contains($"{index + 1}"))
            {
                Propose(board);
            }
        }
    }

    private static void Propose(string board)
    {
        using var folder = new Scratch();
        var flags = Flags.Zip(board.Split(' '), (flag, value) => new[] { flag, value }).SelectMany(pair => pair);
        var init = WholeProcess.Run(folder.Root, ["dotnet", Repo.HilAssembly, "init", .. flags, "-o", "c.toml"]);
        var problem = HilConfig.Load(folder.PathOf("c.toml")).Problem;
        var target = problem.Goal.Target!;
        var window = (target.Upper[1] - target.Lower[1]) / (target.Upper[1] + target.Lower[1]);
        Console.WriteLine($"{board}: {100 * window:F2}% every {1000 * problem.Period:G3} ms, in {init.Seconds:F0} s");
    }
}
