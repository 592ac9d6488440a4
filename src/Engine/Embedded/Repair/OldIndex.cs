using PSRecordDb.Engine.Embedded.Indexes;
using PSRecordDb.Engine.Embedded.Reading;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Repair;

/// <summary>What an index of a damaged table still knows of its records: that of the primary key, or else the first.</summary>
internal sealed class OldIndex(DamagedFile file, TableSchema schema)
{
    private readonly IndexDefinition? _index = file.HasHeader ? schema.PrimaryKey ?? schema.Definition.Indexes.FirstOrDefault() : null;

    /// <summary>Whether it has this record at this place. Null if it cannot tell.</summary>
    public bool? Has(ReadOnlySpan<byte> record, Place place)
    {
        if (_index is null || !file.HasCurrentHeader)
            return null;
        var entry = new ByteBuffer();
        new KeyMaker(schema, _index.Columns).Write(record, entry);
        KeyCodec.Shorten(entry);
        place.Write(entry.Extend(Place.Size));
        try
        {
            var cursor = new TreeCursor(file, _index.Slot);
            return cursor.Seek(entry.Span) && cursor.Entry.SequenceEqual(entry.Span);
        }
        catch (EngineException error) when (error.Kind == ErrorKind.DatabaseCorrupt)
        {
            return null;
        }
    }

    /// <summary>Lists the primary keys that it has and the copy lacks. Returns how many both have, if it could be read whole.</summary>
    public long? FindLostKeys(StoredTable copy, List<object[]> lost)
    {
        if (_index is not { Kind: IndexKind.PrimaryKey } || copy.Schema.PrimaryKey is null)
            return null;
        IndexKeys copied = copy.KeysOf(_index);
        DataType[] kinds = Array.ConvertAll(_index.Columns, column => schema.ColumnOf(column.Id).Type.Kind);
        bool[] caseSensitive = Array.ConvertAll(_index.Columns, column => column.CaseSensitive);
        long shared = 0;
        int visited = 0;
        bool isWhole = file.HasCurrentHeader;
        if (file.Header.GetRoot(_index.Slot) is int root and not Page.None)
            Visit(root, depth: 0);
        return isWhole ? shared : null;

        void Visit(int page, int depth)
        {
            try
            {
                Node node = Node.Read(file, page);
                if (depth == Node.DeepestPath || ++visited > file.PageCount)
                    throw node.Damage();
                for (int i = 0; !node.IsLeaf && i <= node.Count; i++)
                    Visit(node.Child(i), depth + 1);
                for (int i = 0; node.IsLeaf && i < node.Count; i++)
                    Compare(IndexKeys.KeyIn(node.Cell(i)));
            }
            catch (EngineException error) when (error.Kind == ErrorKind.DatabaseCorrupt)
            {
                isWhole = false;
            }
        }

        void Compare(ReadOnlySpan<byte> key)
        {
            if (copied.Find(key) is not null)
                shared++;
            else if (lost.Count < RecoveredTable.MostKeys && KeyDecoder.TryRead(key, kinds, caseSensitive) is { } values)
                lost.Add(values);
        }
    }
}
