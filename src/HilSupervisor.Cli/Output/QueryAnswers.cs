using System.Text.Json;
using HilSupervisor.Core;

namespace HilSupervisor.Cli.Output;

/// <summary>What <c>hil query</c> says about one row: as JSON, and by <c>ToString</c> for people.</summary>
internal interface IQueryAnswer
{
    void Write(Utf8JsonWriter json);
}

internal sealed record ModeAnswer(double[] State, Decision Ours, Decision? Bound, bool Reaches) : IQueryAnswer
{
    public void Write(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteNumbers("state", State);
        json.WriteNumbers("modes", [.. Ours.Modes.ToArray()]);
        if (Reaches)
        {
            json.WriteNumberOrNull("steps_at_most", Ours.Steps);
        }

        if (Bound is { } bound)
        {
            if (Reaches)
            {
                json.WriteNumberOrNull("steps_at_least", bound.Steps);
            }
            else
            {
                json.WriteNumbers("modes_at_most", [.. bound.Modes.ToArray()]);
            }
        }

        json.WriteEndObject();
    }

    public override string ToString() =>
        $"({string.Join(", ", State)}): "
        + (Ours.Modes.IsEmpty ? "outside the domain" : $"modes {Ours.Modes}")
        + (Ours.Steps is { } steps ? $"; enters within {steps} steps" : "")
        + Bound switch
        {
            null => "",
            { Modes.IsEmpty: true } => "; no controller can serve this state",
            { Steps: { } least } => $"; no controller takes fewer than {least}",
            { Modes: var most } => $"; no controller allows more than {most}",
        };
}

internal sealed record LevelAnswer(double[] State, int Pending, LevelRange Levels) : IQueryAnswer
{
    public void Write(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteNumbers("state", State);
        json.WriteNumber("pending", Pending);
        json.WriteNumbers("levels", [.. Levels.ToArray()]);
        json.WriteEndObject();
    }

    public override string ToString() =>
        $"({string.Join(", ", State)}) with level {Pending} pending: "
        + Levels.Count switch
        {
            0 => "outside the domain",
            1 => $"level {Levels.First}",
            _ => $"levels {Levels.First} to {Levels.Last}",
        };
}
