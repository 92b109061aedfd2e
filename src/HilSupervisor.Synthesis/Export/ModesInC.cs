using HilSupervisor.Core;
using HilSupervisor.Core.OnDevice;
using static System.FormattableString;

namespace HilSupervisor.Synthesis.Export;

/// <summary>The C of a controller that chooses modes.</summary>
internal static class ModesInC
{
    public static CParts Parts(Diagram choices, ModeFilter? filter)
    {
        var problem = choices.Problem;
        var plant = problem.Plant;
        var type = ModeType(problem);
        return new CParts(
            Invariant($"#define HIL_TABLE_MODES {plant.ModeCount}\n#define HIL_TABLE_SAFE_MODE {plant.SafeMode}")
                + (problem.NeedsMemory ? $"\n{MemoryInC.Constants}" : ""),
            Declarations(problem, filter?.Bytes ?? 0),
            Answers(choices, $"{type} {ChooserName(problem)}", type, plant.SafeMode),
            filter is null
                ? "#error \"This controller is too intricate for a filter. Use a coarser pitch or fewer ADC bits.\""
                : Answers(filter.Diagram, "static uint32_t allowed_set", "uint32_t", filter.SafeSet)
                    + "\n\n"
                    + Filter(problem, filter.Sets)
        );
    }

    private static string ChooserName(Problem problem) => problem.NeedsMemory ? "hil_table_step" : "hil_table_lookup";

    public static string ModeType(Problem problem) => problem.Plant.ModeCount <= byte.MaxValue ? "uint8_t" : "uint16_t";

    private static string Arguments(Problem problem) =>
        $"const uint16_t *counts, {ModeType(problem)} previous_mode, {ModeType(problem)} pending_mode"
        + (problem.NeedsMemory ? ", uint16_t *memory" : "");

    /// <summary>A function that gives a diagram's answer to the <see cref="Arguments"/>.</summary>
    /// <param name="whenOver">Its answer once a visit goal is met.</param>
    private static string Answers(Diagram diagram, string function, string type, int whenOver)
    {
        var problem = diagram.Problem;
        var signature = $"{function}({Arguments(problem)})";
        if (!problem.NeedsMemory)
        {
            return Lookup(diagram, signature, type, "pending_mode");
        }

        var find = $"static uint32_t find(const uint16_t *counts, {ModeType(problem)} previous_mode, uint32_t layer)";
        return $"{Lookup(diagram, find, "uint32_t", "layer")}\n\n{MemoryInC.Step(diagram, signature, type, whenOver)}";
    }

    private static string Declarations(Problem problem, int filterBytes)
    {
        var memory = problem.NeedsMemory ? MemoryInC.Advice : "";
        return Invariant(
            $$"""
            /*
             * Returns the mode to apply {{(problem.Delay == 0 ? "now" : "from the next sample on")}},
             * counting from 1; or 0 outside the controller's domain, where the device must go to its
             * safe mode. It takes at most HIL_TABLE_ADC_BITS comparisons per channel.
             *
             * previous_mode: the mode that was active when the sample was taken.
             * pending_mode:  the mode already committed for the period that starts at this sample.{{memory}}
             */
            {{ModeType(problem)}} {{ChooserName(problem)}}({{Arguments(problem)}});

            /*
             * The same for a controller of your own: returns the wish if the proof allows it, or else
             * the nearest mode that it does, the lower of two as near. It is in hil_filter.c, with
             * {{filterBytes}} bytes of table, and does not need hil_table.c.
             */
            {{ModeType(problem)}} hil_table_filter({{Arguments(problem)}}, int32_t wish);
            """
        );
    }

    private static string Filter(Problem problem, uint[] sets)
    {
        var memory = problem.NeedsMemory ? ", memory" : "";
        return $$"""
            /* A bit for each allowed mode. */
            {{Array("sets", 32, sets)}}
            {{ModeType(problem)}} hil_table_filter({{Arguments(problem)}}, int32_t wish)
            {
                const uint8_t words = {{ModeSet.WordsFor(problem.Plant.ModeCount)}};
                uint32_t word = words * allowed_set(counts, previous_mode, pending_mode{{memory}});
                uint32_t modes = 0;
                int16_t nearest = 0;

                for (int16_t mode = 1; mode <= {{problem.Plant.ModeCount}}; mode++, modes >>= 1) {
                    if (mode % 32 == 1) {
                        modes = READ32(sets[word]);
                        word++;
                    }
                    if ((modes & 1u) != 0 && (nearest == 0 || wish > (nearest + mode) / 2)) {
                        nearest = mode;
                    }
                }
                return ({{ModeType(problem)}})nearest;
            }
            """;
    }

    private static string Lookup(Diagram diagram, string signature, string answer, string layer)
    {
        var node =
            Math.Max(diagram.Branches.Length, diagram.Leaves.Length) <= ushort.MaxValue ? "uint16_t" : "uint32_t";
        var index = diagram.Roots.Length <= ushort.MaxValue ? "uint16_t" : "uint32_t";
        var fullScale = (1 << diagram.AdcBits) - 1;
        var branches =
            diagram.Order.Length == 1 ? "" : Level("branches", 32, diagram.Branches, diagram.BranchShift, fullScale);
        var leaves = Level("leaves", 8 * diagram.LeafBytes, diagram.Leaves, diagram.LeafShift, fullScale);
        var descent = diagram.Order[..^1].Select(channel => $"    node = search_branches(node, counts[{channel}]);\n");
        return Invariant(
            $$"""
            #ifdef __AVR__
            #include <avr/pgmspace.h>
            #define ROM PROGMEM
            #define READ16(entry) pgm_read_word(&(entry))
            #define READ32(entry) pgm_read_dword(&(entry))
            #else
            #define ROM
            #define READ16(entry) (entry)
            #define READ32(entry) (entry)
            #endif

            typedef {{node}} node_t;

            /*
             * A decision diagram with one level per channel. A node is a sorted run of entries,
             * (first count << shift) | payload, and its first entry holds the number of further
             * entries in place of a count. A branch's payload is a node, and a leaf's is the answer.
             */
            {{Array("roots", 32, [.. diagram.Roots.Select(root => (uint)root)])}}
            {{branches}}{{leaves}}{{signature}}
            {
                {{index}} diagram = 0;
                node_t node;

            {{Select("previous_mode", Diagram.PreviousModes(diagram.Problem), index)}}
            {{Select(layer, diagram.Layers, index)}}
                node = (node_t)READ32(roots[diagram]);
            {{string.Concat(descent)}}    return ({{answer}})search_leaves(node, counts[{{diagram.Order[^1]}}]);
            }
            """
        );
    }

    private static string Select(string mode, int modes, string index) =>
        modes == 1
            ? $"    (void){mode};"
            : $"    if ({mode} < 1u || {mode} > {modes}u) {{\n        return 0;\n    }}\n"
                + $"    diagram = ({index})(diagram * {modes}u + {mode} - 1u);";

    private static string Array(string name, int bits, uint[] entries)
    {
        string Line(uint[] line) =>
            string.Join(", ", line.Select(entry => bits == 16 ? $"0x{entry:X4}" : $"0x{entry:X8}"));
        return $"static const uint{bits}_t {name}[{entries.Length}] ROM = {{\n"
            + string.Concat(entries.Chunk(bits == 16 ? 12 : 8).Select(line => $"    {Line(line)},\n"))
            + "};\n";
    }

    private static string Level(string name, int bits, uint[] entries, int shift, int fullScale)
    {
        var payload = Invariant($"0x{(1u << shift) - 1:X}u");
        var shifted = $"(uint32_t)count << {shift} | {payload}";
        var beyond = 0xFFFF ^ fullScale;
        return Invariant(
            $$"""
            {{Array(name, bits, entries)}}
            static node_t search_{{name}}(node_t low, uint16_t count)
            {
                /* Shifting the key once is much cheaper on an 8-bit processor than shifting every entry. */
                const uint{{bits}}_t key =
                    (uint{{bits}}_t)((count & {{beyond}}u) != 0 ? UINT32_MAX : {{shifted}});
                node_t high = (node_t)(low + (READ{{bits}}({{name}}[low]) >> {{shift}}));

                while (low < high) {
                    const node_t middle = (node_t)(high - (node_t)(high - low) / 2u);

                    if (READ{{bits}}({{name}}[middle]) <= key) {
                        low = middle;
                    } else {
                        high = (node_t)(middle - 1u);
                    }
                }
                return (node_t)(READ{{bits}}({{name}}[low]) & {{payload}});
            }


            """
        );
    }
}
