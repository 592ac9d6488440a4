namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>
/// The steps of a transaction that can be undone, and all the rules for that.
/// 1. Before a step first changes a header or a page, a copy is kept. A page that was appended in the step needs none.
/// 2. A step that succeeds hands the step around it those copies which that one lacks.
/// 3. Undoing brings back headers before pages, since a header says which pages there are.
/// 4. Files that the step made are deleted, and those that it dropped stay.
/// </summary>
internal sealed class Savepoints(PageMemory memory, FileChanges files)
{
    private Step? _innermost;

    /// <summary>Differs whenever another step is the innermost. A file that sees the same one again need not ask again.</summary>
    public object? Current => _innermost;

    public void Begin() => _innermost = new(_innermost, files.Mark());

    public void BeforeHeaderChange(WritableFile file)
    {
        if (_innermost is not null && !_innermost.Headers.ContainsKey(file.Id))
            _innermost.Headers.Add(file.Id, new(file, new((byte[])file.Header.Bytes.Clone()), file.IsChanged));
    }

    /// <summary>The file's header must have been announced first.</summary>
    public bool NeedsCopy(int fileId, int page) => _innermost?.NeedsCopy(fileId, page) == true;

    public void KeepCopy(int fileId, int page, byte[] bytes) => _innermost!.Pages.Add(Page.Address(fileId, page), memory.Spill.Put(bytes));

    /// <summary>Keeps the innermost step's changes.</summary>
    public void Release()
    {
        Step step = _innermost!;
        foreach (KeyValuePair<int, SavedHeader> header in step.Headers)
        {
            if (step.Outer?.Headers.ContainsKey(header.Key) == false)
                step.Outer.Headers.Add(header.Key, header.Value);
        }

        foreach (KeyValuePair<long, int> page in step.Pages)
        {
            if (step.Outer?.NeedsCopy(Page.FileOf(page.Key), Page.NumberOf(page.Key)) == true)
                step.Outer.Pages.Add(page.Key, page.Value);
            else
                memory.Spill.Free(page.Value);
        }
    }

    public void Undo()
    {
        Step step = _innermost!;
        foreach (SavedHeader saved in step.Headers.Values)
            saved.File.RestoreHeader(saved.Header.Bytes, saved.WasChanged);
        foreach (KeyValuePair<long, int> page in step.Pages)
        {
            WritableFile file = step.Headers[Page.FileOf(page.Key)].File;
            file.RestorePage(Page.NumberOf(page.Key), memory.Spill.Get(page.Value, memory.NewPage()));
            memory.Spill.Free(page.Value);
            memory.CountDirtyPage();
            file.Relieve();
        }

        files.GoBackTo(step.Files);
    }

    /// <summary>After a release or an undoing, whether or not that succeeded.</summary>
    public void End() => _innermost = _innermost!.Outer;

    private sealed record SavedHeader(WritableFile File, FileHeader Header, bool WasChanged);

    private sealed class Step(Step? outer, FileChanges.Position files)
    {
        public Step? Outer => outer;

        public FileChanges.Position Files => files;

        public Dictionary<int, SavedHeader> Headers { get; } = [];

        /// <summary>By address, where in the spill the copy is.</summary>
        public Dictionary<long, int> Pages { get; } = [];

        public bool NeedsCopy(int fileId, int page) =>
            page < Headers[fileId].Header.PageCount && !Pages.ContainsKey(Page.Address(fileId, page));
    }
}
