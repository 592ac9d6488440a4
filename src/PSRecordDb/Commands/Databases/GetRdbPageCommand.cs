using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Storage;
using PSRecordDb.Engine.Tables;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Get, "RdbPage")]
[OutputType(typeof(RdbPage))]
public sealed class GetRdbPageCommand : TableCommand
{
    [Parameter(Position = 1)]
    [ValidateRange(0, int.MaxValue)]
    public int[]? Page { get; set; }

    private protected override void Run() => WriteObject(Read(session => Show(session.Open(Table))), enumerateCollection: true);

    /// <summary>Returns the pages that must wait until the read has ended.</summary>
    private List<RdbPage> Show(Table table)
    {
        PagedFile file = table.File;
        List<RdbPage> held = [];
        Action<RdbPage> emit = IsInTransaction ? held.Add : WriteObject;
        foreach (int number in Page ?? Enumerable.Range(0, file.PageCount))
        {
            if (number >= file.PageCount)
                throw new EngineException(
                    ErrorKind.InvalidValue,
                    $"Table '{table.Schema.Name}' has no page {number}. It has {file.PageCount}, numbered from 0."
                );
            emit(new(table.Schema.Name, PageView.Of(file, number)));
        }

        return held;
    }
}
