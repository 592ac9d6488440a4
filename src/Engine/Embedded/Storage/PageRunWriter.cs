using PSRecordDb.Engine.Files;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>Writes neighbouring pages of a file in one call.</summary>
internal sealed class PageRunWriter(IFile file, ByteBuffer run)
{
    private const int LongestRun = 64 * Page.Size;
    private int _first = int.MinValue;

    /// <summary>Room for a page, to be filled before the next call.</summary>
    public Span<byte> Next(int page)
    {
        if (_first == int.MinValue)
            run.Clear();
        if (run.Length == LongestRun || page != _first + (run.Length / Page.Size))
            Flush();
        if (run.Length == 0)
            _first = page;
        return run.Extend(Page.Size);
    }

    public void Flush()
    {
        if (_first != int.MinValue && run.Length > 0)
            file.Write(Page.Offset(_first), run.Span);
        run.Clear();
    }
}
