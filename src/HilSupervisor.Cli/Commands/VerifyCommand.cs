using System.CommandLine;
using System.Text.Json;
using HilSupervisor.Cli.Output;
using HilSupervisor.Core;
using HilSupervisor.Synthesis.Verification;

namespace HilSupervisor.Cli.Commands;

internal sealed class VerifyCommand : HilCommand
{
    private readonly Argument<string> file = new("FILE") { Description = "The controller file." };
    private readonly Option<bool> json = JsonOption();

    public VerifyCommand()
        : base(
            "verify",
            "Prove a controller file again, with a checker that shares no code with the solver.",
            "hil verify reach.hilc"
        )
    {
        Add(file);
        Add(json);
    }

    protected override int Execute(ParseResult arguments, CancellationToken interrupted)
    {
        var path = arguments.GetRequiredValue(file);
        var controller = Controller.Load(path);
        var failure = Terminal.Progress(progress => ProofChecker.Check(controller, progress, interrupted));
        if (arguments.GetValue(json))
        {
            JsonOutput.Print(writer => Write(writer, controller, failure));
        }
        else if (failure is null && controller.Guarantee is not null)
        {
            Console.Write($"{path}: verified.\n{PwmSummary.Promises(controller)}");
        }
        else if (failure is null)
        {
            var properties =
                controller.Problem.Goal.Kind == GoalKind.Safety
                    ? "Safety and closure"
                    : "Safety, closure and falling entry times";
            Console.WriteLine(
                $"{path}: verified. {properties} hold at all {controller.Table.Winning:N0} states of the domain."
            );
        }
        else
        {
            var place = failure.State is null
                ? ""
                : $"at state ({string.Join(", ", failure.State.Select(value => $"{value:G7}"))})";
            var modes =
                (failure.PendingMode is { } pending ? $" with mode {pending} pending" : "")
                + (failure.Mode is { } mode ? $", mode {mode} is allowed and" : ",");
            Console.WriteLine(
                $"{path}: NOT verified. Counterexample to {failure.Property}: "
                    + $"{(failure.State is null ? "" : $"{place}{modes} ")}{failure.Reason}."
            );
        }

        return failure is null ? ExitCode.Done : ExitCode.Fail;
    }

    private static void Write(Utf8JsonWriter json, Controller controller, Counterexample? failure)
    {
        json.WriteStartObject();
        json.WriteBoolean("verified", failure is null);
        json.WriteNumberOrNull("states", controller.Guarantee is null ? controller.Table.Winning : null);
        json.WriteString("sha256", controller.Hash);
        json.WritePropertyName("counterexample");
        if (failure is null)
        {
            json.WriteNullValue();
        }
        else
        {
            json.WriteStartObject();
            json.WriteString("property", failure.Property);
            json.WriteString("reason", failure.Reason);
            json.WriteNumbers("state", [.. failure.State ?? []]);
            json.WriteNumberOrNull("pending", failure.PendingMode);
            json.WriteNumberOrNull("mode", failure.Mode);
            json.WriteEndObject();
        }

        json.WriteEndObject();
    }
}
