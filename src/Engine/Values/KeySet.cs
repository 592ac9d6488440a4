using System.Runtime.CompilerServices;

namespace PSRecordDb.Engine.Values;

/// <summary>Numbers byte strings in the order they are first seen. A look-up allocates nothing.</summary>
internal sealed class KeySet
{
    private readonly List<byte[]> _keys = [];
    private int[] _slots = new int[16];

    public int Count => _keys.Count;

    [MethodImpl(Portable.Inline)]
    public bool Contains(ReadOnlySpan<byte> key) => _slots[Find(key)] != 0;

    /// <summary>-1 for a key that was never added.</summary>
    [MethodImpl(Portable.Inline)]
    public int NumberOf(ReadOnlySpan<byte> key) => _slots[Find(key)] - 1;

    public int Add(ReadOnlySpan<byte> key)
    {
        int slot = Find(key);
        if (_slots[slot] != 0)
            return _slots[slot] - 1;
        _keys.Add(key.ToArray());
        _slots[slot] = _keys.Count;
        if (_keys.Count * 2 > _slots.Length)
        {
            _slots = new int[_slots.Length * 2];
            for (int i = 0; i < _keys.Count; i++)
                _slots[Find(_keys[i])] = i + 1;
        }

        return _keys.Count - 1;
    }

    public void Clear()
    {
        _keys.Clear();
        Array.Clear(_slots, 0, _slots.Length);
    }

    [MethodImpl(Portable.Hot)]
    private int Find(ReadOnlySpan<byte> key)
    {
        int mask = _slots.Length - 1;
        int slot = (int)Hashing.Of(key) & mask;
        while (_slots[slot] != 0 && !key.SequenceEqual(_keys[_slots[slot] - 1]))
            slot = (slot + 1) & mask;
        return slot;
    }
}
