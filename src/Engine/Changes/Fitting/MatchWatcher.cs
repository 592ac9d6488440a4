using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Looks at each row beside the record that has its key, for what is equal to the table but may not be the same.</summary>
internal sealed class MatchWatcher
{
    private readonly RowEncoder _encoder;
    private readonly List<int> _textKeys = [];
    private readonly List<int> _decimals = [];

    public MatchWatcher(RowEncoder encoder, IEnumerable<IndexColumn> key)
    {
        _encoder = encoder;
        foreach (IndexColumn part in key)
        {
            if (IgnoresCase(Schema, part))
                _textKeys.Add(Schema.PositionOf(part.Id));
        }

        for (int i = 0; i < Schema.Columns.Length; i++)
        {
            bool isWatched = Schema.Columns[i].Type.Kind == DataType.Decimal && encoder.FindingsIn(i) is not null;
            if (isWatched && !encoder.Source.Details(encoder.Source.Find(Schema.Columns[i].Name)).HasTypedValues)
                _decimals.Add(i);
        }
    }

    private TableSchema Schema => _encoder.Schema;

    public static bool IgnoresCase(TableSchema schema, IndexColumn part) => !part.CaseSensitive && schema.ColumnOf(part.Id).Type.IsText;

    [MethodImpl(Portable.Hot)]
    public void Watch(ReadOnlySpan<byte> stored, ReadOnlySpan<byte> offered)
    {
        Field[] fields = Schema.Layout.Fields;
        foreach (int position in _textKeys)
        {
            if (BytesDiffer(fields[position], stored, offered))
                WatchCase(position, StoredText.Read(fields[position].Bytes(stored)), StoredText.Read(fields[position].Bytes(offered)));
        }

        foreach (int position in _decimals)
        {
            if (!BytesDiffer(fields[position], stored, offered))
                continue;
            decimal number = ValueCodec.ReadDecimal(fields[position].Bytes(stored));
            if (number == ValueCodec.ReadDecimal(fields[position].Bytes(offered)))
                _encoder.FindingsIn(position)!.NoteRescaled(number);
        }
    }

    [MethodImpl(Portable.Inline)]
    private static bool BytesDiffer(in Field field, ReadOnlySpan<byte> a, ReadOnlySpan<byte> b) =>
        !field.IsNull(a) && !field.IsNull(b) && !field.Bytes(a).SequenceEqual(field.Bytes(b));

    private void WatchCase(int position, string stored, string offered)
    {
        if (!CaseFold.Names.Equals(stored, offered) || !CaseTokens.AreTwo(stored, offered))
            return;
        string column = Schema.Columns[position].Name;
        _encoder.Warnings.Gather(
            $"{Schema.Name} merges keys",
            column,
            columns =>
                ErrorText.Sentences(
                    $"Table '{Schema.Name}', key column '{column}': {Wording.Quote(offered)} is taken for the record "
                        + $"{Wording.Quote(stored)}, since keys ignore letter case, but they look like two ids.",
                    Wording.SameFor(columns),
                    KeyFaults.HowToRegardCase(Schema, column)
                )
        );
    }
}
