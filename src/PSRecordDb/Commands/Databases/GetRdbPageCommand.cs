using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Get, "RdbPage")]
[OutputType(typeof(RdbPage))]
public sealed class GetRdbPageCommand : TableCommand
{
    [Parameter(Position = 1)]
    [ValidateRange(0, int.MaxValue)]
    public int[]? Page { get; set; }

    private protected override void Run() => WriteObject(Db.Read(session => Show(session.Open(Table))), enumerateCollection: true);

    /// <summary>Returns the pages that must wait until the read has ended.</summary>
    private List<RdbPage> Show(Table table)
    {
        IUpkeep upkeep = table.Session.Upkeep;
        long pages = upkeep.Measure(table.Schema).PageCount;
        List<RdbPage> held = [];
        Action<RdbPage> emit = Db.IsInTransaction ? held.Add : WriteObject;
        foreach (int number in Page ?? Enumerable.Range(0, (int)pages))
        {
            if (number >= pages)
                throw new EngineException(
                    ErrorKind.InvalidValue,
                    $"Table '{table.Schema.Name}' has no page {number}. It has {pages}, numbered from 0."
                )
                {
                    Table = table.Schema.Name,
                };
            emit(new(table.Schema.Name, upkeep.ViewPage(table.Schema, number)));
        }

        return held;
    }
}
