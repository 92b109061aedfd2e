using HilSupervisor.Core;
using HilSupervisor.Core.Equations;

namespace HilSupervisor.Reporting.Responses;

internal static class ParameterCorners
{
    private const int MostCorners = 32;

    /// <summary>
    /// A plant given by equations, with its parameters at the ends of their tolerances: in every combination, or in
    /// random ones where there are too many. Empty for any other plant.
    /// </summary>
    public static IEnumerable<Plant> Of(Problem problem, Random random)
    {
        var tolerances = problem.Tolerances;
        var uncertain = Enumerable
            .Range(0, tolerances.Parameters.Length)
            .Where(index => tolerances.OfParameter(index) > 0)
            .ToList();
        var corners = uncertain.Count == 0 ? 0 : 1 << uncertain.Count;
        for (var corner = 0; corner < Math.Min(corners, MostCorners); corner++)
        {
            var signs = corners <= MostCorners ? corner : random.Next(corners);
            PlantParameter[] moved = [.. problem.Plant.Equations!.Parameters];
            foreach (var (bit, index) in uncertain.Index())
            {
                var share = ((signs >> bit) & 1) == 0 ? -tolerances.OfParameter(index) : tolerances.OfParameter(index);
                moved[index] = moved[index] with { Value = moved[index].Value * (1 + share) };
            }

            yield return new Plant(problem.Plant.Equations with { Parameters = moved }, problem.Plant.SafeMode);
        }
    }
}
