using System.CommandLine;
using HilSupervisor.Cli.Output;
using HilSupervisor.Core;
using HilSupervisor.Core.Config;
using HilSupervisor.Core.Plants;
using HilSupervisor.Core.Text;
using HilSupervisor.Identification;
using HilSupervisor.Identification.Instruments;
using HilSupervisor.Runtime;
using HilSupervisor.Runtime.Record;

namespace HilSupervisor.Cli.Commands;

internal sealed class IdentifyCommand : HilCommand
{
    private readonly Argument<string[]> data = new("DATA")
    {
        Description = "A run record's folder, or CSV files with time, current, voltage, and gate or duty.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> config = new("--config")
    {
        Description = "The config with the converter's label values. Default: the run record's own.",
        HelpName = "CONFIG",
    };
    private readonly Option<string> output = OutputOption(
        "Write the config with the fitted values and tolerances here.",
        required: false
    );
    private readonly Option<bool> force = ForceOption();
    private readonly Option<string[]> known = new("--known")
    {
        Description = "Keep this part's value and tolerance from the config, such as source. Repeatable.",
        HelpName = "PART",
    };
    private readonly Option<string[]> narrow = new("--narrow")
    {
        Description = "For a PWM config, narrow the range of the source or the load too. Repeatable.",
        HelpName = "PART",
    };
    private readonly Option<string> drift = new("--drift")
    {
        Description = "What to add to each tolerance for temperature, ageing and calibration. Default: 1%.",
        HelpName = "SHARE",
    };
    private readonly CaptureArguments files = new();
    private readonly Option<bool> json = JsonOption();

    public IdentifyCommand()
        : base(
            "identify",
            "Fit a converter's parts to measurements, and write a config with tolerances or ranges.",
            "hil run my.toml --excite --out excitation && hil identify excitation -o fitted.toml",
            "hil identify scope.csv --config my.toml -o fitted.toml",
            "hil identify CH1.csv CH2.csv CH3.csv --amps-per-volt 10 --config my.toml"
        )
    {
        Add(data);
        Array.ForEach<Option>([config, output, force, known, narrow, drift, .. files.All, json], Add);
    }

    protected override int Execute(ParseResult arguments, CancellationToken interrupted)
    {
        var inputs = arguments.GetRequiredValue(data);
        if (Array.Find(inputs, name => name.StartsWith("--", StringComparison.Ordinal)) is { } flag)
        {
            var hint = Spelling.Hint(flag, [.. Options.Select(option => option.Name)]);
            throw new InputException($"\"{flag}\" is not known here. {hint}");
        }

        var input = inputs[0];
        var path = arguments.GetValue(output);
        using var record = inputs.Length == 1 && Directory.Exists(input) ? RunRecord.Open(input) : null;
        var settings = arguments.GetValue(config) is { } file
            ? HilConfig.Load(file)
            : record?.Config
                ?? throw new InputException(
                    File.Exists(input)
                        ? "a scope capture needs --config CONFIG, with the converter's label values; "
                            + "'hil init' writes one."
                        : $"{input}: no such scope capture or run record."
                );
        var label = settings.Problem.Plant.Converter
            ?? throw settings.Root.Error(
                "plant.kind",
                "is affine or given by equations, so it has no parts to identify. Only converters can be fitted."
            );
        if (path is not null)
        {
            OutputFile.Check(
                path,
                FileKind.Config,
                arguments.GetValue(force),
                [.. inputs, settings.Source, .. RecordFiles.All.Select(name => Path.Combine(input, name))]
            );
        }

        var allowance = new FitAllowance(
            Drift(arguments.GetValue(drift)),
            Narrowed(arguments.GetValue(narrow) ?? [], settings.Problem)
        );
        var kept = Known(arguments.GetValue(known) ?? [], label);
        if (record is not null)
        {
            files.RefuseAny(arguments);
        }

        var options = record is null ? files.Read(arguments) : null;
        var capture = record is null
            ? CaptureFiles.Read(inputs, settings.Problem, options!) with
            {
                MeasuresOutputVoltage = files.MeasuresOutputVoltage(arguments),
            }
            : RecordedCapture.Read(record, settings.Problem);
        var fit = Terminal.Progress(progress =>
            ConverterFit.Of(capture, label, kept, share => progress?.Report($"Fitting: {share:P0}"), interrupted)
        );
        var written = fit.Suffices(settings.Problem) ? path : null;
        if (written is not null)
        {
            AtomicFile.WriteText(written, HilConfig.Parse(FittedConfig.ToToml(settings, fit, allowance), written).Text);
        }

        var summary = new FitSummary(
            fit,
            settings,
            allowance,
            written,
            new FitNotes(fit, settings, allowance, options, wasExcited: record?.Summary.Control == "excitation").All()
        );
        if (arguments.GetValue(json))
        {
            JsonOutput.Print(summary.WriteJson);
        }
        else
        {
            Console.Write(summary.Describe());
        }

        return fit.Suffices(settings.Problem) ? ExitCode.Done : ExitCode.Inconclusive;
    }

    private static double Drift(string? text)
    {
        try
        {
            return text is null ? FittedConfig.UsualDrift
                : Quantity.Parse(text, Unit.Fraction) is >= 0 and <= 0.5 and var share ? share
                : throw new FormatException("must be from 0 to 50%. Write it like 2% or 0.02.");
        }
        catch (FormatException error)
        {
            throw new InputException($"--drift: {error.Message}", error);
        }
    }

    private static ConverterPart[] Narrowed(string[] names, Problem problem) => Array.ConvertAll(names, name =>
        {
            var (part, step) = ConfigTable.Normalize(name) switch
            {
                "source" when problem.Pwm is not null => (ConverterPart.Source, SteppedParts.Source),
                "load" when problem.Pwm is not null => (ConverterPart.Load, SteppedParts.Load),
                _ => throw new InputException(
                    "--narrow takes source or load, for a PWM config. The other parts are always narrowed."
                ),
            };
            return problem.Goal.Steps.HasFlag(step)
                ? throw new InputException(
                    $"--narrow {name}: goal.steps lets it jump across its range. Remove it there first."
                )
                : part;
        });

    private static string[] Known(string[] names, Converter label)
    {
        string[] keys =
        [
            .. names.SelectMany(name => name.Split(',', StringSplitOptions.TrimEntries)).Select(ConfigTable.Normalize),
        ];
        if (keys.Except(ConverterPart.Keys).FirstOrDefault() is { } unknown)
        {
            throw new InputException(
                $"--known: there is no part \"{unknown}\". {Spelling.Hint(unknown, ConverterPart.Keys)}"
            );
        }

        return ConverterPart.All.All(part => part.Value(label) is null || keys.Contains(part.Key))
            ? throw new InputException("--known names every part, which leaves nothing to fit.")
            : keys;
    }
}
