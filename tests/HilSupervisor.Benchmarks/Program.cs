using HilSupervisor.Benchmarks;

var benchmarks = typeof(IBenchmark)
    .Assembly.GetTypes()
    .Where(type => !type.IsAbstract && type.IsAssignableTo(typeof(IBenchmark)))
    .Select(type => (IBenchmark)Activator.CreateInstance(type)!)
    .OrderBy(benchmark => benchmark.Name, StringComparer.Ordinal)
    .ToList();

if (args.Length > 0 && benchmarks.Find(benchmark => benchmark.Name == args[0]) is { } chosen)
{
    chosen.Run(args[1..]);
    return Environment.ExitCode;
}

Console.Error.WriteLine("Usage: dotnet run -c Release --project tests/HilSupervisor.Benchmarks -- NAME [ARGUMENTS]");
benchmarks.ForEach(benchmark => Console.Error.WriteLine($"  {benchmark.Name,-14}{benchmark.Description}"));
return 2;
