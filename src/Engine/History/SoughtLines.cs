using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.History;

/// <summary>Some values of a primary key, as a filter that finds at least their records, and an exact test of what it finds.</summary>
internal sealed class SoughtLines
{
    private readonly KeySet _lines = new();
    private readonly List<object>[] _values;
    private readonly List<byte[]> _asked = [];

    /// <param name="keys">In the types of the key's columns.</param>
    public SoughtLines(IndexColumn[] key, IEnumerable<object[]> keys)
    {
        _values = Array.ConvertAll(key, _ => new List<object>());
        ByteBuffer line = new();
        ByteBuffer value = new();
        foreach (object[] values in keys)
        {
            line.Clear();
            for (int i = 0; i < key.Length; i++)
            {
                _values[i].Add(values[i]);
                KeyCodec.Write(ValueCodec.Write(values[i], value.Clear()), value.Span, key[i].CaseSensitive, line);
            }

            line.Add(KeyCodec.Null);
            _lines.Add(line.Span);
            _asked.Add(line.ToArray());
        }
    }

    /// <summary>In the order that they were named, and as often.</summary>
    public IEnumerable<int> Numbers => _asked.Select(line => _lines.NumberOf(line));

    /// <summary>Then the filter finds no other line.</summary>
    public bool IsSingle => _lines.Count == 1 && Array.TrueForAll(_values, values => values[0] is not (byte[] or float or double));

    public Filter FilterOn(IndexColumn[] key) => KeyValues.Matching(key, _values);

    /// <summary>-1 for a line that is not sought.</summary>
    public int NumberOf(ReadOnlySpan<byte> line) => _lines.NumberOf(line);
}
