using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Files;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Spilling;

/// <summary>
/// Several lists of items in one temporary file, each a chain of blocks. One thread adds to them. After <see cref="Finish"/>, any
/// number may read.
/// </summary>
internal sealed class Partitions : IDisposable
{
    private readonly Scratch _scratch;
    private readonly ByteBuffer?[] _tails;
    private readonly List<Block>[] _blocks;
    private readonly int _blockBytes;
    private IFile? _file;
    private long _length;

    /// <param name="bufferBytes">For all the lists together.</param>
    public Partitions(Scratch scratch, int count, int bufferBytes)
    {
        const int LargestBlock = 128 << 10;
        _scratch = scratch;
        _tails = new ByteBuffer[count];
        _blocks = Array.ConvertAll(_tails, _ => new List<Block>());
        _blockBytes = Math.Min(LargestBlock, bufferBytes / count);
    }

    [MethodImpl(Portable.Hot)]
    public void Add(int list, ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload)
    {
        ByteBuffer tail = _tails[list] ??= new(_blockBytes);
        if (tail.Length + Spool.ItemHeader + key.Length + payload.Length > _blockBytes)
            Flush(list);
        Spool.WriteItem(key, payload, tail);
        if (tail.Length <= _blockBytes)
            return;

        Flush(list);
        _tails[list] = null;
    }

    public void Finish()
    {
        for (int list = 0; list < _tails.Length; list++)
        {
            Flush(list);
            _tails[list] = null;
        }
    }

    /// <summary>One list of each of some partitions in turn.</summary>
    public static ItemReader Read(IEnumerable<Partitions> all, int list, ByteBuffer buffer) =>
        new Reader([.. all.SelectMany(partitions => partitions._blocks[list])], buffer);

    public void Dispose() => _file?.Dispose();

    private void Flush(int list)
    {
        if (_tails[list] is not { Length: > 0 } tail)
            return;

        _scratch.Cancellation.ThrowIfCancellationRequested();
        (_file ??= _scratch.CreateFile()).Write(_length, tail.Span);
        _blocks[list].Add(new(this, _length, tail.Length));
        _length += tail.Length;
        tail.Clear();
    }

    private readonly record struct Block(Partitions Owner, long Offset, int Length);

    private sealed class Reader(List<Block> blocks, ByteBuffer buffer) : ItemReader
    {
        private int _nextBlock;
        private int _at;
        private int _end;

        [MethodImpl(Portable.Hot)]
        public override bool Next()
        {
            if (_at == _end && !NextBlock())
                return false;

            MoveTo(buffer.Array, _at);
            _at += Spool.ItemHeader + Key.Length + Payload.Length;
            return true;
        }

        private bool NextBlock()
        {
            if (_nextBlock == blocks.Count)
                return false;

            Block block = blocks[_nextBlock++];
            block.Owner._scratch.Cancellation.ThrowIfCancellationRequested();
            if (block.Owner._file!.Read(block.Offset, buffer.Clear().Extend(block.Length)) < block.Length)
                throw Scratch.CutShort();
            _at = 0;
            _end = block.Length;
            return true;
        }
    }
}
