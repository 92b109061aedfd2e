using System.Text;

namespace HilSupervisor.Core.Text;

/// <summary>
/// A user's text file, which can be read any number of times without being held in memory. It may be UTF-8, UTF-16 or
/// UTF-32, with or without a byte-order mark, and is Latin-1 when it is none of them.
/// </summary>
internal sealed class TextFile : IDisposable
{
    private const int Block = 1 << 16;

    private readonly Stream bytes;
    private readonly Encoding encoding;

    /// <param name="path">The file, or a pipe.</param>
    /// <param name="what">What errors call it, such as "scope capture".</param>
    /// <param name="mostBytes">The largest size that is allowed.</param>
    public TextFile(string path, string what, int mostBytes)
    {
        Path = path;
        What = what;
        bytes = OpenSeekable(path, what, mostBytes);
        encoding = DetectEncoding(bytes);
    }

    public string Path { get; }

    public string What { get; }

    public static string Read(string path, string what, int mostBytes)
    {
        using var file = new TextFile(path, what, mostBytes);
        using var text = file.FromStart(int.MaxValue);
        return text.ReadToEnd();
    }

    public static byte[] ReadBytes(string path, string what, int mostBytes)
    {
        using var file = OpenSeekable(path, what, mostBytes);
        var content = new byte[file.Length];
        file.ReadExactly(content);
        return content;
    }

    /// <summary>The text, with \n for every line ending. Only the newest reader may be used.</summary>
    public TextReader FromStart(int mostLineLength)
    {
        bytes.Position = 0;
        var decoded = new StreamReader(bytes, encoding, false, BlockFor(bytes), leaveOpen: true);
        return new PlainLines(decoded, this, mostLineLength);
    }

    public InputException Error(int line, string reason) => new($"{Path}:{line}: {reason}");

    public void Dispose() => bytes.Dispose();

    private static Stream OpenSeekable(string path, string what, int mostBytes)
    {
        if (!File.Exists(path))
        {
            throw new InputException(
                Directory.Exists(path) ? $"{path} is a folder, not a {what}." : $"{path}: no such {what}."
            );
        }

        var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 0);
        var seekable = file.CanSeek ? file : Spool(file, mostBytes);
        if (seekable.Length <= mostBytes)
        {
            return seekable;
        }

        seekable.Dispose();
        throw new InputException($"{path}: a {what} may have at most {mostBytes >> 20} MiB.");
    }

    /// <summary>Copies a pipe, which can be read only once, until it ends or proves too long.</summary>
    private static Stream Spool(FileStream pipe, int mostBytes)
    {
        using var source = pipe;
        Stream copy =
            mostBytes <= 1 << 20
                ? new MemoryStream()
                : File.Create(System.IO.Path.GetTempFileName(), Block, FileOptions.DeleteOnClose);
        var buffer = new byte[Block];
        for (int read; copy.Length <= mostBytes && (read = source.Read(buffer)) > 0;)
        {
            copy.Write(buffer, 0, read);
        }

        copy.Position = 0;
        return copy;
    }

    private static int BlockFor(Stream bytes) => (int)Math.Min(bytes.Length + 1, Block);

    private static Encoding DetectEncoding(Stream bytes)
    {
        Span<byte> start = stackalloc byte[4];
        return start[..bytes.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)] switch
        {
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            [0xFF, 0xFE, 0, 0] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => IsUtf8(bytes) ? Encoding.UTF8 : Encoding.Latin1,
        };
    }

    private static bool IsUtf8(Stream bytes)
    {
        bytes.Position = 0;
        var strict = new UTF8Encoding(false, throwOnInvalidBytes: true);
        using var text = new StreamReader(bytes, strict, false, BlockFor(bytes), leaveOpen: true);
        var buffer = new char[BlockFor(bytes)];
        try
        {
            while (text.Read(buffer) > 0) { }
            return true;
        }
        catch (DecoderFallbackException)
        {
            return false;
        }
    }
}
