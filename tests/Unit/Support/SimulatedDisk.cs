namespace PSRecordDb.Tests.Support;

internal enum DiskOperation
{
    Open,
    Read,
    Lock,
    Temporary,
    Create,
    Delete,
    Write,
    Sync,
}

/// <summary>A folder that knows what has reached the disk, can fail any operation, and counts open handles.</summary>
internal sealed class SimulatedDisk : IFileSystem
{
    private readonly List<(string Name, SimulatedFile File)> _unsyncedNames = [];
    private Dictionary<string, SimulatedFile> _names = [],
        _durableNames = [];

    public string Location => "simulated";

    private MemoryFileSystem Locks { get; } = new();

    /// <summary>Called before each operation. If it throws, the operation fails; a write, after doing half its work.</summary>
    public Action<DiskOperation> Before { get; set; }

    /// <summary>False to behave as on Windows.</summary>
    public bool MayStayOpen { get; set; } = true;

    public int OpenHandles { get; private set; }

    public byte[] this[string name]
    {
        get => [.. _names[name].Bytes];
        set => _names[name] = _durableNames[name] = new(value);
    }

    public void CreateFolder() => Before?.Invoke(DiskOperation.Create);

    public void DeleteFolderIfEmpty() { }

    /// <summary>The folder that has taken this one's name, if any.</summary>
    public SimulatedDisk Successor { get; set; }

    public IFolder OpenFolder()
    {
        Before?.Invoke(DiskOperation.Open);
        return Successor is null ? new Folder(this) : Successor.OpenFolder();
    }

    /// <summary>As Copy-Item -Force does: the files stay the same files, and get other bytes.</summary>
    public void OverwriteWith(SimulatedDisk other)
    {
        foreach (string name in other.List())
        {
            _names.TryAdd(name, new([]));
            _names[name].Change(0, null);
            _names[name].Change(0, other[name]);
        }
    }

    public void SyncFolder()
    {
        Before?.Invoke(DiskOperation.Sync);
        _durableNames = new(_names);
        _unsyncedNames.Clear();
    }

    public IReadOnlyList<string> List() => [.. _names.Keys.Order(StringComparer.Ordinal)];

    public IFile Open(string name)
    {
        Before?.Invoke(DiskOperation.Open);
        return _names.TryGetValue(name, out SimulatedFile file) ? new Handle(this, name, file) : null;
    }

    public IFile Create(string name)
    {
        Before?.Invoke(DiskOperation.Create);
        _unsyncedNames.Add((name, _names[name] = new([])));
        return new Handle(this, name, _names[name]);
    }

    public void Delete(string name)
    {
        Before?.Invoke(DiskOperation.Delete);
        if (_names.Remove(name))
            _unsyncedNames.Add((name, null));
    }

    public void Replace(string name, string replaced)
    {
        Before?.Invoke(DiskOperation.Delete);
        _unsyncedNames.Add((replaced, _names[replaced] = _names[name]));
        _names.Remove(name);
        _unsyncedNames.Add((name, null));
    }

    public IFileLock OpenLock(string name)
    {
        Before?.Invoke(DiskOperation.Open);
        return new CountedLock(this, Locks.OpenLock(name));
    }

    public IFile CreateTemporary()
    {
        Before?.Invoke(DiskOperation.Temporary);
        return new Temporary(this, Locks.CreateTemporary());
    }

    /// <summary>The folder as the next process finds it if this one is killed: nothing is lost, but nothing more is synced.</summary>
    public SimulatedDisk AfterKill()
    {
        Dictionary<SimulatedFile, SimulatedFile> copies = [];
        var disk = new SimulatedDisk
        {
            MayStayOpen = MayStayOpen,
            _names = _names.ToDictionary(each => each.Key, each => Copy(each.Value)),
            _durableNames = _durableNames.ToDictionary(each => each.Key, each => Copy(each.Value)),
        };
        disk._unsyncedNames.AddRange(_unsyncedNames.Select(each => (each.Name, each.File is null ? null : Copy(each.File))));
        return disk;

        SimulatedFile Copy(SimulatedFile file) => copies.TryGetValue(file, out SimulatedFile copy) ? copy : copies[file] = file.Copy();
    }

    public SimulatedDisk AfterPowerCut(Loss loss, Random random)
    {
        Dictionary<string, SimulatedFile> names = new(_durableNames);
        foreach ((string name, SimulatedFile file) in _unsyncedNames)
        {
            if (loss == Loss.DropsAll || (loss != Loss.KeepsAll && random.Next(2) == 0))
                continue;
            if (file is null)
                names.Remove(name);
            else
                names[name] = file;
        }

        names = names.ToDictionary(each => each.Key, each => each.Value.AfterPowerCut(loss, random));
        return new() { _names = names, _durableNames = new(names) };
    }

    private abstract class Counted : IDisposable
    {
        private bool _closed;

        protected Counted(SimulatedDisk disk) => (Disk = disk).OpenHandles++;

        protected SimulatedDisk Disk { get; }

        public virtual void Dispose()
        {
            if (!_closed)
                Disk.OpenHandles--;
            _closed = true;
        }

        protected void Announce(DiskOperation operation)
        {
            ObjectDisposedException.ThrowIf(_closed, this);
            Disk.Before?.Invoke(operation);
        }
    }

    private sealed class Folder(SimulatedDisk disk) : Counted(disk), IFolder
    {
        public string Location => Disk.Location;
        public bool MayStayOpen => Disk.MayStayOpen;

        public void Sync() => Disk.SyncFolder();

        public IReadOnlyList<string> List() => Disk.List();

        public IFile Open(string name) => Disk.Open(name);

        public IFile Create(string name) => Disk.Create(name);

        public void Delete(string name) => Disk.Delete(name);

        public void Replace(string name, string replaced) => Disk.Replace(name, replaced);

        public IFileLock OpenLock(string name) => Disk.OpenLock(name);
    }

    private sealed class CountedLock(SimulatedDisk disk, IFileLock inner) : Counted(disk), IFileLock
    {
        public bool TryLock(bool exclusive)
        {
            Announce(DiskOperation.Lock);
            return inner.TryLock(exclusive);
        }

        public void Unlock() => inner.Unlock();

        public override void Dispose()
        {
            inner.Dispose();
            base.Dispose();
        }
    }

    private sealed class Temporary(SimulatedDisk disk, IFile inner) : Counted(disk), IFile
    {
        public long Length => inner.Length;

        public bool PrepareToWrite() => true;

        public bool IsInPlace => true;

        public int Read(long offset, Span<byte> bytes)
        {
            Announce(DiskOperation.Temporary);
            return inner.Read(offset, bytes);
        }

        public void Write(long offset, ReadOnlySpan<byte> bytes)
        {
            Announce(DiskOperation.Temporary);
            inner.Write(offset, bytes);
        }

        public void Truncate(long length) => inner.Truncate(length);

        public void Sync() => inner.Sync();
    }

    private sealed class Handle(SimulatedDisk disk, string name, SimulatedFile file) : Counted(disk), IFile
    {
        public long Length => file.Bytes.Length;

        public bool PrepareToWrite() => true;

        public bool IsInPlace => Disk.Successor is null && Disk._names.GetValueOrDefault(name) == file;

        public int Read(long offset, Span<byte> bytes)
        {
            Announce(DiskOperation.Read);
            int count = (int)Math.Clamp(Length - offset, 0, bytes.Length);
            if (count > 0)
                file.Bytes.AsSpan((int)offset, count).CopyTo(bytes);
            return count;
        }

        public void Write(long offset, ReadOnlySpan<byte> bytes)
        {
            try
            {
                Announce(DiskOperation.Write);
            }
            catch (IOException)
            {
                file.Change(offset, bytes[..(bytes.Length / 2)].ToArray());
                throw;
            }

            file.Change(offset, bytes.ToArray());
        }

        public void Truncate(long length)
        {
            Announce(DiskOperation.Write);
            file.Change(length, null);
        }

        public void Sync()
        {
            try
            {
                Announce(DiskOperation.Sync);
            }
            catch (IOException)
            {
                file.ForgetUnsynced();
                throw;
            }

            file.Sync();
        }
    }
}
