using PSRecordDb.Engine.Files;

namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>The table files of a database, of which those used last stay open.</summary>
/// <param name="requireInPlace">Throws if the files are no longer those of the database that was opened.</param>
internal sealed class TableFiles(IFolder files, int mostOpen, Action requireInPlace)
{
    private readonly Dictionary<int, Loan> _open = [];
    private long _uses;

    /// <summary>The header as it is on disk, unchecked. What the file lacks of it reads as zeros.</summary>
    public static FileHeader PeekHeader(IFolder files, int fileId)
    {
        byte[] bytes = new byte[Page.Size];
        using IFile? file = files.Open(FileNames.Table(fileId));
        file?.Read(0, bytes);
        return new(bytes);
    }

    public bool Exists(int fileId)
    {
        lock (_open)
        {
            if (_open.ContainsKey(fileId))
                return true;
        }

        using IFile? file = files.Open(FileNames.Table(fileId));
        return file is not null;
    }

    public int Read(int fileId, long offset, Span<byte> bytes)
    {
        using Loan loan = Borrow(fileId);
        return loan.File.Read(offset, bytes);
    }

    /// <summary>The file stays open until the loan is disposed.</summary>
    public Loan Borrow(int fileId)
    {
        lock (_open)
        {
            if (!_open.TryGetValue(fileId, out Loan? loan))
            {
                CloseLeastUsed();
                loan = new(this, files.Open(FileNames.Table(fileId)) ?? throw Damage(fileId, Page.Header, "the file is missing"));
                _open.Add(fileId, loan);
            }

            loan.Borrowers++;
            loan.LastUse = ++_uses;
            return loan;
        }
    }

    public void Create(int fileId)
    {
        requireInPlace();
        Close(fileId);
        files.Create(FileNames.Table(fileId)).Dispose();
    }

    public void Delete(int fileId)
    {
        Close(fileId);
        requireInPlace();
        files.Delete(FileNames.Table(fileId));
    }

    public void Close(int fileId)
    {
        lock (_open)
        {
            if (_open.TryGetValue(fileId, out Loan? loan))
                loan.File.Dispose();
            _open.Remove(fileId);
        }
    }

    public void CloseAll()
    {
        lock (_open)
        {
            foreach (Loan loan in _open.Values)
                loan.File.Dispose();
            _open.Clear();
        }
    }

    /// <param name="length">How many bytes of the page the file had.</param>
    public void Verify(ReadOnlySpan<byte> page, int length, ulong databaseId, long address)
    {
        if (length >= Page.Size && Page.IsIntact(page, databaseId, address))
            return;
        int fileId = Page.FileOf(address);
        int number = Page.NumberOf(address);
        if (number == Page.Header)
            new FileHeader(page.ToArray()).RefuseNewer(files, fileId);
        throw Damage(
            fileId,
            number,
            length < Page.Size ? "the file ends before it" : "it fails its checksum, so it was altered or comes from another file"
        );
    }

    /// <summary>The files of a database that has been restored meanwhile only look damaged.</summary>
    private EngineException Damage(int fileId, int page, string what)
    {
        requireInPlace();
        return files.Damage(fileId, page, what);
    }

    private void CloseLeastUsed()
    {
        if (_open.Count < mostOpen)
            return;
        int[] idle = [.. _open.Where(each => each.Value.Borrowers == 0).OrderBy(each => each.Value.LastUse).Select(each => each.Key)];
        foreach (int fileId in idle.Take(mostOpen / 2))
            Close(fileId);
    }

    internal sealed class Loan(TableFiles lender, IFile file) : IDisposable
    {
        public IFile File => file;
        public int Borrowers { get; set; }
        public long LastUse { get; set; }

        public void Dispose()
        {
            lock (lender._open)
                Borrowers--;
        }
    }
}
