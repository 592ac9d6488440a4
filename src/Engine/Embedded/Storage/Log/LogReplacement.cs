using PSRecordDb.Engine.Files;

namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>
/// A database's folder with a new, empty log in the place of a damaged one. A commit through it changes nothing that others see, until the
/// new log takes the old one's name in a single step.
/// 1. The write lock is held all the while, so those that a store asks for here are granted.
/// 2. The read lock is never granted alone, so no checkpoint touches the old database's files.
/// </summary>
internal sealed class LogReplacement(IFileSystem system, IFolder folder) : IFileSystem, IFolder
{
    public string Location => folder.Location;

    public bool MayStayOpen => true;

    /// <param name="commit">Commits through the files that it is given, and closes them.</param>
    public static void Run(IFileSystem files, Waiter waiter, Action<IFileSystem> commit)
    {
        using IFolder folder = files.OpenFolder() ?? throw new DirectoryNotFoundException($"There is no folder '{files.Location}'.");
        using var writeLock = new WriteLock(folder);
        writeLock.Acquire(ref waiter);
        folder.Create(FileNames.NextLog).Dispose();
        commit(new LogReplacement(files, folder));
        folder.Replace(FileNames.NextLog, FileNames.Log);
        folder.Sync();
    }

    public void CreateFolder() { }

    public void DeleteFolderIfEmpty() { }

    public IFolder OpenFolder() => this;

    public IFile CreateTemporary() => system.CreateTemporary();

    public void Sync() => folder.Sync();

    public IReadOnlyList<string> List() => folder.List();

    public IFile? Open(string name) => folder.Open(name == FileNames.Log ? FileNames.NextLog : name);

    public IFile Create(string name) => folder.Create(name);

    public void Delete(string name) => folder.Delete(name);

    public void Replace(string name, string replaced) => folder.Replace(name, replaced);

    public IFileLock OpenLock(string name) => new GrantedLock(isEverAlone: name != FileNames.ReadLock);

    public void Dispose() { }

    private sealed class GrantedLock(bool isEverAlone) : IFileLock
    {
        public bool TryLock(bool exclusive) => isEverAlone || !exclusive;

        public void Unlock() { }

        public void Dispose() { }
    }
}
