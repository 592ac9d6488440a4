using PSRecordDb.Engine.Files;

namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>A file that can be closed while nobody uses it, and opened again by its name.</summary>
internal sealed class ResumableFile(IFolder folder, string name, IFile opened) : IFile
{
    private IFile? _file = opened;

    public bool IsOpen => _file is not null;
    public long Length => _file!.Length;
    public bool IsInPlace => _file?.IsInPlace == true;

    /// <summary>False if the name leads to no file. It may lead to another one.</summary>
    public bool TryResume() => (_file ??= folder.Open(name)) is not null;

    public bool PrepareToWrite() => _file!.PrepareToWrite();

    public int Read(long offset, Span<byte> bytes) => _file!.Read(offset, bytes);

    public void Write(long offset, ReadOnlySpan<byte> bytes) => _file!.Write(offset, bytes);

    public void Truncate(long length) => _file!.Truncate(length);

    public void Sync() => _file!.Sync();

    public void Dispose()
    {
        _file?.Dispose();
        _file = null;
    }
}
