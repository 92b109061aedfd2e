using System.Text.Encodings.Web;

namespace HilSupervisor.Cli;

/// <summary>
/// The library's relaxed escaping, which takes milliseconds to set up. Most documents are plain ASCII, and never ask.
/// </summary>
internal sealed unsafe class JsonEscapes : JavaScriptEncoder
{
    public override int MaxOutputCharactersPerInputCharacter =>
        UnsafeRelaxedJsonEscaping.MaxOutputCharactersPerInputCharacter;

    public override int FindFirstCharacterToEncode(char* text, int textLength)
    {
        for (var index = 0; index < textLength; index++)
        {
            if (text[index] is < ' ' or > '~' or '"' or '\\')
            {
                return UnsafeRelaxedJsonEscaping.FindFirstCharacterToEncode(text, textLength);
            }
        }

        return -1;
    }

    public override bool TryEncodeUnicodeScalar(
        int unicodeScalar,
        char* buffer,
        int bufferLength,
        out int numberOfCharactersWritten
    ) =>
        UnsafeRelaxedJsonEscaping.TryEncodeUnicodeScalar(
            unicodeScalar,
            buffer,
            bufferLength,
            out numberOfCharactersWritten
        );

    public override bool WillEncode(int unicodeScalar) => UnsafeRelaxedJsonEscaping.WillEncode(unicodeScalar);
}
