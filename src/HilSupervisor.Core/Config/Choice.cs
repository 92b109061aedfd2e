using System.Text;

namespace HilSupervisor.Core.Config;

/// <summary>How configs spell an enum's members: <c>ReachAndStay</c> is "reach-and-stay".</summary>
internal static class Choice
{
    public static string NameOf<T>(T value)
        where T : struct, Enum => Spell(value.ToString());

    /// <summary>In the order of the members' values.</summary>
    public static string[] NamesOf(Type choice) => Array.ConvertAll(Enum.GetNames(choice), Spell);

    private static string Spell(string member)
    {
        var name = new StringBuilder();
        foreach (var letter in member)
        {
            name.Append(char.IsUpper(letter) && name.Length > 0 ? "-" : "").Append(char.ToLowerInvariant(letter));
        }

        return name.ToString();
    }
}
