using HilSupervisor.Core;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Core.OnDevice;
using static System.FormattableString;

namespace HilSupervisor.Synthesis.Export;

/// <summary>The C that remembers a dwell and a visit goal's leg: the twin of <see cref="DiagramTable.Step"/>.</summary>
internal static class MemoryInC
{
    public const string Constants = "#define HIL_TABLE_MEMORY_WORDS 3";

    public const string Advice =
        "\n * memory:        HIL_TABLE_MEMORY_WORDS words, all zero when a run starts from the safe mode."
        + "\n *                Make one call for every sample, to this function or to the filter.";

    /// <summary>Follows a function <c>find</c>, which answers for one layer.</summary>
    public static string Step(Diagram diagram, string signature, string type, int whenOver)
    {
        var problem = diagram.Problem;
        var layering = new Layering(problem);
        var isVisit = problem.Goal.Kind == GoalKind.Visit;
        var withinLeg = layering.PerLeg > 1 ? " + (uint32_t)(memory[MODE] - 1u) * DWELL + (memory[HELD] - 1u)" : "";
        var end = isVisit && !problem.Goal.Repeat ? EndOfTour(whenOver) : "";
        return Invariant(
            $$"""
            /* The mode that was chosen last, for how many periods in a row, and the targets entered in this round. */
            enum { MODE, HELD, LEG };

            #define DWELL {{problem.Dwell}}u
            #define LEGS {{layering.Legs}}u

            static uint32_t recall(const uint16_t *counts, uint16_t previous_mode, const uint16_t *memory)
            {
                const uint32_t layer = (uint32_t)memory[LEG] * {{layering.PerLeg}}u{{withinLeg}};

            {{end}}    return find(counts, ({{ModesInC.ModeType(problem)}})previous_mode, layer + 1u);
            }

            {{signature}}
            {
                const uint16_t last = HIL_TABLE_DELAY ? pending_mode : previous_mode;
                uint32_t answer;

                if (last < 1u || last > HIL_TABLE_MODES) {
                    return 0;
                }
                if (memory[MODE] == 0) {
                    memory[MODE] = HIL_TABLE_SAFE_MODE;
                    memory[HELD] = DWELL;
                }
                if (memory[MODE] != last) {
                    memory[MODE] = last;
                    memory[HELD] = 1;
                } else if (memory[HELD] < DWELL) {
                    memory[HELD]++;
                }

                answer = recall(counts, previous_mode, memory);
            {{(isVisit ? NextLeg(diagram) : "")}}    return ({{type}})answer;
            }
            """
        );
    }

    private static string EndOfTour(int answer) =>
        Invariant(
            $$"""
                if (memory[LEG] == LEGS) {
                    return {{answer}}; /* The tour is over: the safe mode. */
                }

            """
        );

    private static string NextLeg(Diagram diagram) =>
        Invariant(
            $$"""
                if (answer == {{diagram.Entered}}u) {
                    /* A target is entered, so the next leg answers. */
                    memory[LEG] = (uint16_t)((memory[LEG] + 1u){{(diagram.Problem.Goal.Repeat ? " % LEGS" : "")}});
                    answer = recall(counts, previous_mode, memory);
                }

            """
        );
}
