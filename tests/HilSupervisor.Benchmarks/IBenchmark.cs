namespace HilSupervisor.Benchmarks;

/// <summary>A measurement that prints its figures. Every class that implements this is listed by name.</summary>
internal interface IBenchmark
{
    string Name { get; }

    string Description { get; }

    void Run(string[] arguments);
}
