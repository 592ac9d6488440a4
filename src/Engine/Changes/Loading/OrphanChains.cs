using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>
/// Finds the rows that must be left out because they refer to rows that are left out, however long the chain. A key is
/// lost when the table does not have it and every row that brings it is left out.
/// </summary>
internal sealed class OrphanChains(ISession session, RowEncoder encoder)
{
    private readonly List<Link> _links =
    [
        .. session
            .Schemas.ReferrersOf(encoder.Schema.Definition.Id)
            .Where(referrer => referrer.Table.IsSameAs(encoder.Schema))
            .Select(referrer => new Link(session, referrer.Key, session.Schemas.TargetOf(referrer))),
    ];
    private readonly List<long> _rows = [];

    /// <summary>Notes which keys the row brings, and which it refers to.</summary>
    public void Add(RowCursor row)
    {
        if (encoder.Encode(row, out ReadOnlySpan<byte> record) is not null)
            return;
        foreach (Link link in _links)
        {
            bool refers = Array.TrueForAll(link.Key.Columns, column => encoder.Has(row, encoder.Schema.PositionOf(column.Id)));
            link.Add(_rows.Count, record, refers);
        }

        _rows.Add(row.Row);
    }

    /// <param name="orphans">The rows known so far, each with the foreign key that it breaks. The others are added.</param>
    public void Follow(Dictionary<long, IndexDefinition> orphans)
    {
        _links.ForEach(link => link.CountStoredKeys());
        var leftOut = new Stack<int>(Enumerable.Range(0, _rows.Count).Where(row => orphans.ContainsKey(_rows[row])));
        while (leftOut.Count > 0)
        {
            int parent = leftOut.Pop();
            foreach (Link link in _links)
            {
                foreach (int child in link.ChildrenLostWith(parent))
                {
                    if (orphans.ContainsKey(_rows[child]))
                        continue;
                    orphans.Add(_rows[child], link.Key);
                    leftOut.Push(child);
                }
            }
        }
    }

    /// <summary>One foreign key, with keys and rows by their numbers.</summary>
    private sealed class Link(ISession session, IndexDefinition foreignKey, Target target)
    {
        private const int None = -1;
        private readonly KeySet _keys = new();
        private readonly ByteBuffer _key = new(32);
        private readonly Side _parent = new(new(target.Table, target.Key.Columns));
        private readonly Side _child = new(new(target.Table, foreignKey.Columns));

        // By key.
        private readonly List<int> _sources = [];
        private readonly List<int> _lastChild = [];

        // By row.
        private readonly List<int> _brought = [];
        private readonly List<int> _earlierSibling = [];

        public IndexDefinition Key => foreignKey;

        public void Add(int row, ReadOnlySpan<byte> record, bool refers)
        {
            int brought = NumberOf(_parent, record);
            _brought.Add(brought);
            if (brought != None)
                _sources[brought]++;

            int referred = refers ? NumberOf(_child, record) : None;
            _earlierSibling.Add(referred == None ? None : _lastChild[referred]);
            if (referred != None)
                _lastChild[referred] = row;
        }

        /// <summary>A key that the table has is one source more.</summary>
        public void CountStoredKeys()
        {
            CountStoredKeys(_parent);
            CountStoredKeys(_child);
        }

        public List<int> ChildrenLostWith(int row)
        {
            List<int> children = [];
            int key = _brought[row];
            if (key == None || --_sources[key] > 0)
                return children;
            for (int child = _lastChild[key]; child != None; child = _earlierSibling[child])
                children.Add(child);
            return children;
        }

        private int NumberOf(Side side, ReadOnlySpan<byte> record)
        {
            if (!side.Keys.Write(record, _key.Clear()))
                return None;
            int number = _keys.Add(_key.Span);
            if (number < _sources.Count)
                return number;
            _sources.Add(0);
            _lastChild.Add(None);
            side.Batch.AddKeyOf(record, side.Keys.Fields);
            side.Numbers.Add(number);
            if (side.Batch.IsFull)
                CountStoredKeys(side);
            return number;
        }

        private void CountStoredKeys(Side side)
        {
            using (FetchStream found = session.FetchByKey(target.Table, target.Key, side.Batch))
            {
                while (found.Next())
                    _sources[side.Numbers[found.Answers]]++;
            }

            side.Batch.Clear();
            side.Numbers.Clear();
        }
    }

    /// <summary>The referring or the referred columns, with the keys first seen there that the table has yet to be asked about.</summary>
    private sealed class Side(KeyMaker keys)
    {
        public KeyMaker Keys => keys;

        public KeyBatch Batch { get; } = new(Array.ConvertAll(keys.Fields, field => field.Kind));

        public List<int> Numbers { get; } = [];
    }
}
