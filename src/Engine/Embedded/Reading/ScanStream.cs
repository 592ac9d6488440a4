using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Embedded.Heap;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Reading;

/// <summary>The records of a range of pages that pass a test. Only those are looked at any further.</summary>
internal sealed class ScanStream(StoredTable table, Predicate? test, int firstPage, int endPage) : RecordStream
{
    private readonly HeapScan _scan = new(table.File, firstPage, endPage)
    {
        OnRead = table.Transaction.OnProgress is { } report ? page => report(table.Schema.Name, (double)page / table.File.PageCount) : null,
    };

    private readonly RecordLayout _layout = table.Schema.Layout;
    private readonly bool _isWholeTable = firstPage == 0 && endPage == table.File.PageCount;
    private ByteBuffer? _upgraded;
    private bool _isUpgraded;

    public ScanStream(StoredTable table, Predicate? test = null)
        : this(table, test, 0, table.File.PageCount) { }

    public override ReadOnlySpan<byte> Record
    {
        [MethodImpl(Portable.Hot)]
        get => _isUpgraded ? _upgraded!.Span : _scan.Record;
    }

    public override RecordId Id
    {
        [MethodImpl(Portable.Hot)]
        get => _scan.Id;
    }

    public long Scanned => _scan.Count;

    [MethodImpl(Portable.Hot)]
    public override bool Next()
    {
        try
        {
            if (FindMatch())
                return true;
        }
        catch (EngineException error) when (error.NeedsPlace)
        {
            throw table.File.Damage(_scan.Id.Place.Page, error.Fault.Problem);
        }

        if (_isWholeTable)
            HeapScan.RequireCount(table.File, _scan.Count);
        return false;
    }

    public override void Dispose()
    {
        _scan.Dispose();
        base.Dispose();
    }

    [MethodImpl(Portable.Hot)]
    private bool FindMatch()
    {
        while (_scan.Next())
        {
            ReadOnlySpan<byte> stored = _scan.Record;
            ReadOnlySpan<byte> record = table.Current(stored);
            if (test is not null && !test.Test(record))
                continue;
            _layout.Validate(record);
            _isUpgraded = record != stored;
            if (_isUpgraded)
                (_upgraded ??= new()).Set(record);
            return true;
        }

        return false;
    }
}
