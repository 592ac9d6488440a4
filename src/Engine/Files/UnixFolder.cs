using Microsoft.Win32.SafeHandles;

namespace PSRecordDb.Engine.Files;

/// <summary>A folder held by a descriptor, so that nothing done through it can reach a folder that has since taken its name.</summary>
internal sealed class UnixFolder(SafeFileHandle handle, string folder) : IFolder
{
    private const int OwnerOnly = 0b110_000_000;
    private const int ReadAndWrite = 0b110_110_110;

    public string Location => folder;

    public bool MayStayOpen => true;

    private int Descriptor => Libc.DescriptorOf(handle);

    public static UnixFolder? At(string path)
    {
        // The dot makes the call fail for what is no folder.
        if (Libc.Open(Libc.CurrentFolder, path + "/.", write: false) is { } opened)
            return new(opened, path);
        return Libc.LastErrorWasAbsence ? null : throw Libc.LastError("open", path);
    }

    public static IFile CreateTemporary(string path)
    {
        SafeFileHandle created =
            Libc.Create(Libc.CurrentFolder, path, OwnerOnly) ?? throw Libc.LastError("create the temporary file", path);

        // Without a name it goes when the process does, however that ends.
        File.Delete(path);
        return Wrap(created, path, FileAccess.ReadWrite);
    }

    /// <summary>
    /// The permissions for a new file that nobody may use who may not use the model: a folder, or a file that it will
    /// replace.
    /// </summary>
    public static int ModeLike(string model) => ModeOf(model) & ReadAndWrite;

    public void Sync() => Libc.Sync(Descriptor, folder, isFolder: true);

    public IReadOnlyList<string> List() => DiskFileSystem.List(folder);

    public IFile? Open(string name)
    {
        string path = Path.Combine(folder, name);
        if (Libc.Open(Descriptor, name, write: true) is { } writable)
            return Wrap(writable, path, FileAccess.ReadWrite);
        if (Libc.LastErrorWasRefusal && Libc.Open(Descriptor, name, write: false) is { } readable)
            return Wrap(readable, path, FileAccess.Read);
        return Libc.LastErrorWasAbsence ? null : throw Libc.LastError("open", path);
    }

    public IFile Create(string name)
    {
        string path = Path.Combine(folder, name);
        Delete(name); // Never write through a link that someone left under this name.
        return Wrap(Libc.Create(Descriptor, name, ModeLike(folder)) ?? throw Libc.LastError("create", path), path, FileAccess.ReadWrite);
    }

    public void Delete(string name)
    {
        if (!Libc.Delete(Descriptor, name) && !Libc.LastErrorWasAbsence)
            throw Libc.LastError("delete", Path.Combine(folder, name));
    }

    public void Replace(string name, string replaced)
    {
        if (!Libc.Rename(Descriptor, name, replaced))
            throw Libc.LastError("replace", Path.Combine(folder, replaced));
    }

    public IFileLock OpenLock(string name)
    {
        string path = Path.Combine(folder, name);
        SafeFileHandle? file = OpenAnyWay(name);
        if (file is null && Libc.LastErrorWasAbsence)
        {
            file = Libc.Create(Descriptor, name, ModeLike(folder));
            if (file is null && Libc.LastErrorWasRefusal)
                return new UnixLock(null, path);
            if (file is null && Libc.LastErrorWasExistence)
                file = OpenAnyWay(name);
        }

        return new UnixLock(file ?? throw Libc.LastError("open", path), path);
    }

    public void Dispose() => handle.Dispose();

    private static DiskFile Wrap(SafeFileHandle file, string path, FileAccess access) =>
        new(new FileStream(file, access, bufferSize: 1), path);

    private SafeFileHandle? OpenAnyWay(string name) =>
        Libc.Open(Descriptor, name, write: true) ?? Libc.Open(Descriptor, name, write: false);

#if NET
    private static int ModeOf(string path) => OperatingSystem.IsWindows() ? OwnerOnly : (int)File.GetUnixFileMode(path);
#else
    private static int ModeOf(string path) =>
        typeof(File).GetMethod("GetUnixFileMode", [typeof(string)]) is { } getMode ? (int)getMode.Invoke(null, [path]) : OwnerOnly;
#endif
}
