namespace PSRecordDb.Engine.Storage;

/// <summary>The open table files of a database.</summary>
internal sealed class TableFiles(IFileSystem files)
{
    private readonly Dictionary<int, IFile> _open = [];

    public IFile Get(int fileId) => Find(fileId) ?? throw files.Damage(fileId, Page.Header, "the file is missing");

    public IFile? Find(int fileId)
    {
        lock (_open)
        {
            if (!_open.TryGetValue(fileId, out IFile? file) && (file = files.Open(FileNames.Table(fileId))) is not null)
                _open.Add(fileId, file);
            return file;
        }
    }

    public void Create(int fileId)
    {
        lock (_open)
        {
            Close(fileId);
            _open.Add(fileId, files.Create(FileNames.Table(fileId)));
        }
    }

    public void Delete(int fileId)
    {
        Close(fileId);
        files.Delete(FileNames.Table(fileId));
    }

    public void Close(int fileId)
    {
        lock (_open)
        {
            if (_open.TryGetValue(fileId, out IFile? file))
                file.Dispose();
            _open.Remove(fileId);
        }
    }

    public void CloseAll()
    {
        lock (_open)
        {
            foreach (IFile file in _open.Values)
                file.Dispose();
            _open.Clear();
        }
    }

    /// <summary>The header as it is on disk, unchecked. What the file lacks of it reads as zeros.</summary>
    public FileHeader PeekHeader(int fileId)
    {
        byte[] bytes = new byte[Page.Size];
        using IFile? file = files.Open(FileNames.Table(fileId));
        file?.Read(0, bytes);
        return new(bytes);
    }

    /// <param name="length">How many bytes of the page the file had.</param>
    public void Verify(ReadOnlySpan<byte> page, int length, ulong databaseId, long address)
    {
        if (length >= Page.Size && Page.IsIntact(page, databaseId, address))
            return;
        int fileId = Page.FileOf(address),
            number = Page.NumberOf(address);
        if (number == Page.Header)
            new FileHeader(page.ToArray()).RefuseNewer(files, fileId);
        throw files.Damage(
            fileId,
            number,
            length < Page.Size ? "the file ends before it" : "it fails its checksum, so it was altered or comes from another file"
        );
    }
}
