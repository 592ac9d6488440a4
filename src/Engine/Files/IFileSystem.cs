namespace PSRecordDb.Engine.Files;

/// <summary>The place of one database. Every file operation of the engine passes through here, so tests can fail any of them.</summary>
internal interface IFileSystem
{
    /// <summary>The folder, for messages.</summary>
    string Location { get; }

    /// <summary>Makes the folder if it is missing, durably.</summary>
    void CreateFolder();

    /// <summary>Leaves a folder that holds anything, or is in use, or is a link.</summary>
    void DeleteFolderIfEmpty();

    /// <summary>The folder that is there now, or null.</summary>
    IFolder? OpenFolder();

    /// <summary>A private file outside the folder that is gone once it is closed.</summary>
    IFile CreateTemporary();
}

/// <summary>It stays the same folder if it is moved, and another takes its name.</summary>
internal interface IFolder : IDisposable
{
    /// <summary>Where it was opened, for messages.</summary>
    string Location { get; }

    /// <summary>Whether open files leave others free to delete or replace the folder.</summary>
    bool MayStayOpen { get; }

    /// <summary>Makes the creation and deletion of files durable.</summary>
    void Sync();

    IReadOnlyList<string> List();

    /// <summary>Null if there is no such file.</summary>
    IFile? Open(string name);

    /// <summary>An empty file, in place of any of that name.</summary>
    IFile Create(string name);

    void Delete(string name);

    /// <summary>Gives a closed file the name of another, in one step. <see cref="Sync"/> makes that durable.</summary>
    void Replace(string name, string replaced);

    /// <summary>Each call gives an owner of its own: two from one process exclude each other.</summary>
    IFileLock OpenLock(string name);
}

/// <summary>Safe to read from several threads.</summary>
internal interface IFile : IDisposable
{
    long Length { get; }

    /// <summary>False once the file has been deleted, or another has taken its name.</summary>
    bool IsInPlace { get; }

    /// <summary>False if this account may only read it. It waits for a program that keeps writers out.</summary>
    bool PrepareToWrite();

    /// <summary>Gives fewer bytes than asked only at the end of the file.</summary>
    int Read(long offset, Span<byte> bytes);

    void Write(long offset, ReadOnlySpan<byte> bytes);

    void Truncate(long length);

    void Sync();
}

/// <summary>Belongs to no thread, and ends with its process.</summary>
internal interface IFileLock : IDisposable
{
    bool TryLock(bool exclusive);

    void Unlock();
}
