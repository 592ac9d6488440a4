namespace PSRecordDb.Engine.Files;

/// <summary>A folder that lives in memory, for in-memory databases. The engine above it is the same.</summary>
internal sealed class MemoryFileSystem : IFileSystem, IFolder
{
    private readonly Dictionary<string, MemoryFile> _files = [];

    // The number of sharers of each lock, or -1 while someone has it alone.
    private readonly Dictionary<string, int> _holders = [];

    public string Location => "(in memory)";

    public bool MayStayOpen => true;

    public void CreateFolder() { }

    public void DeleteFolderIfEmpty() { }

    public IFolder OpenFolder() => this;

    public void Sync() { }

    public void Dispose() { }

    public IReadOnlyList<string> List()
    {
        lock (_files)
            return [.. _files.Keys];
    }

    public IFile? Open(string name)
    {
        lock (_files)
            return _files.TryGetValue(name, out MemoryFile? file) ? file : null;
    }

    public IFile Create(string name)
    {
        lock (_files)
            return _files[name] = new MemoryFile();
    }

    public void Delete(string name)
    {
        lock (_files)
            _files.Remove(name);
    }

    public void Replace(string name, string replaced)
    {
        lock (_files)
        {
            _files[replaced] = _files[name];
            _files.Remove(name);
        }
    }

    public IFileLock OpenLock(string name) => new MemoryLock(_holders, name);

    public IFile CreateTemporary() => new MemoryFile();

    private sealed class MemoryLock(Dictionary<string, int> holders, string name) : IFileLock
    {
        private bool _held;

        public bool TryLock(bool exclusive)
        {
            lock (holders)
            {
                holders.TryGetValue(name, out int count);
                if (exclusive ? count != 0 : count < 0)
                    return false;
                holders[name] = exclusive ? -1 : count + 1;
                _held = true;
                return true;
            }
        }

        public void Unlock()
        {
            lock (holders)
            {
                if (_held)
                    holders[name] = Math.Max(0, holders[name] - 1);
                _held = false;
            }
        }

        public void Dispose() => Unlock();
    }

    private sealed class MemoryFile : IFile
    {
        private const int BlockSize = 16 << 10;
        private readonly List<byte[]> _blocks = [];

        public long Length { get; private set; }

        public bool IsInPlace => true;

        public bool PrepareToWrite() => true;

        public int Read(long offset, Span<byte> bytes)
        {
            lock (_blocks)
            {
                int total = (int)Math.Max(0, Math.Min(bytes.Length, Length - offset));
                int done = 0;
                while (done < total)
                {
                    Span<byte> piece = Piece(offset + done, total - done);
                    piece.CopyTo(bytes[done..]);
                    done += piece.Length;
                }

                return total;
            }
        }

        public void Write(long offset, ReadOnlySpan<byte> bytes)
        {
            lock (_blocks)
            {
                if (offset + bytes.Length > Length)
                    Truncate(offset + bytes.Length);
                int done = 0;
                while (done < bytes.Length)
                {
                    Span<byte> piece = Piece(offset + done, bytes.Length - done);
                    bytes.Slice(done, piece.Length).CopyTo(piece);
                    done += piece.Length;
                }
            }
        }

        public void Truncate(long length)
        {
            lock (_blocks)
            {
                int needed = (int)((length + BlockSize - 1) / BlockSize);
                while (_blocks.Count < needed)
                    _blocks.Add(new byte[BlockSize]);
                _blocks.RemoveRange(needed, _blocks.Count - needed);
                if (length < Length && length % BlockSize != 0)
                    Piece(length, BlockSize).Clear();
                Length = length;
            }
        }

        public void Sync() { }

        public void Dispose() { }

        private Span<byte> Piece(long offset, int most)
        {
            int start = (int)(offset % BlockSize);
            return _blocks[(int)(offset / BlockSize)].AsSpan(start, Math.Min(most, BlockSize - start));
        }
    }
}
