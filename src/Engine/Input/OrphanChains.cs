using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Tables;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Input;

/// <summary>
/// Finds the rows that must be left out because they refer to rows that are left out, however long the chain. A key is
/// lost when the table does not have it and every row that brings it is left out.
/// </summary>
internal sealed class OrphanChains(Session session, RowEncoder encoder) : IDisposable
{
    private readonly Table _table = session.Open(encoder.Schema);
    private readonly List<Link> _links =
    [
        .. session
            .Schemas.ReferrersOf(encoder.Schema.Definition.Id)
            .Where(referrer => referrer.Table.IsSameAs(encoder.Schema))
            .Select(referrer => new Link(new(session, referrer))),
    ];
    private readonly List<long> _rows = [];

    /// <summary>Notes which keys the row brings, and which it refers to.</summary>
    public void Add(RowCursor row)
    {
        if (encoder.Encode(row, out ReadOnlySpan<byte> record) is not null)
            return;
        foreach (Link link in _links)
        {
            bool refers = Array.TrueForAll(link.Guard.Key.Columns, column => encoder.Has(row, _table.Schema.PositionOf(column.Id)));
            link.Add(_rows.Count, record, refers);
        }

        _rows.Add(row.Row);
    }

    /// <param name="orphans">The rows known so far, each with the foreign key that it breaks. The others are added.</param>
    public void Follow(Dictionary<long, IndexDefinition> orphans)
    {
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
                    orphans.Add(_rows[child], link.Guard.Key);
                    leftOut.Push(child);
                }
            }
        }
    }

    public void Dispose() => _links.ForEach(link => link.Guard.Dispose());

    /// <summary>One foreign key, with keys and rows by their numbers.</summary>
    private sealed class Link(ForeignKeyGuard guard)
    {
        private const int None = -1;
        private readonly KeySet _keys = new();

        // By key.
        private readonly List<int> _sources = [],
            _lastChild = [];

        // By row.
        private readonly List<int> _brought = [],
            _earlierSibling = [];

        public ForeignKeyGuard Guard => guard;

        public void Add(int row, ReadOnlySpan<byte> record, bool refers)
        {
            int brought = NumberOf(guard.Parent, record);
            _brought.Add(brought);
            if (brought != None)
                _sources[brought]++;

            int referred = refers ? NumberOf(guard.Child, record) : None;
            _earlierSibling.Add(referred == None ? None : _lastChild[referred]);
            if (referred != None)
                _lastChild[referred] = row;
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

        private int NumberOf(IndexKeys side, ReadOnlySpan<byte> record)
        {
            ReadOnlySpan<byte> key = side.KeyOf(record);
            if (!side.IsComplete)
                return None;
            int number = _keys.Add(key);
            if (number == _sources.Count)
            {
                _sources.Add(guard.Parent.Find(key) is null ? 0 : 1);
                _lastChild.Add(None);
            }

            return number;
        }
    }
}
