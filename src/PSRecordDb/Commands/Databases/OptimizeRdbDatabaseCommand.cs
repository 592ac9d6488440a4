using System.Management.Automation;
using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Optimize, "RdbDatabase", SupportsShouldProcess = true)]
[OutputType(typeof(RdbTableInfo))]
public sealed class OptimizeRdbDatabaseCommand : DatabaseCommand
{
    [Parameter(Position = 0)]
    [Alias("Path")]
    [ValidateNotNullOrEmpty]
    public override object? Database { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    private protected override void Run()
    {
        if (!ShouldProcess(Db.Handle.ToString(), "Optimize database"))
            return;
        long before = 0;
        List<RdbTableInfo> tables = Db.Alter(session =>
        {
            session.OwnHistory();
            session.PrepareToAlter([.. session.Schemas.Tables]);
            before = Describe(session).Sum(table => table.PageCount);
            Db.ShowProgress(session, "Optimizing");
            session.Compact();
            return Describe(session);
        });
        WriteVerbose($"The tables took {before} pages and now take {tables.Sum(table => table.PageCount)}.");
        if (PassThru)
            WriteObject(tables, enumerateCollection: true);
    }

    private List<RdbTableInfo> Describe(RecordingSession session) =>
        [.. session.Schemas.UserTables().Select(table => new RdbTableInfo(Db.Handle, session.Open(table)))];
}
