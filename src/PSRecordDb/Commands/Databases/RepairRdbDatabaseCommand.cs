using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsDiagnostic.Repair, "RdbDatabase", SupportsShouldProcess = true)]
[OutputType(typeof(RdbRepairResult))]
public sealed class RepairRdbDatabaseCommand : RdbCommand
{
    private const string OnServer = "The server keeps its own files. Ask its administrator to restore the schema, as with pg_restore.";

    [Parameter(Mandatory = true, Position = 0)]
    [Alias("Database")]
    [ValidateNotNullOrEmpty]
    public object Path { get; set; } = "";

    [Parameter(Mandatory = true, Position = 1)]
    public string Destination { get; set; } = "";

    [Parameter(Position = 2)]
    [ValidateNotNullOrEmpty]
    public object? SchemaFrom { get; set; }

    private protected override object? Subject => Path;

    private protected override void Run()
    {
        RunspaceState state = RunspaceState.Current;
        RdbDatabase damaged = state.Resolve(Path, SessionState).Reachable();
        RdbDatabase copy = state.Resolve(Destination, SessionState);
        IStore source = Connect(damaged);
        IRecoverableStore remains = source.RequireFolder(OnServer);
        state.Transactions.RequireNone(source, damaged, "Repair");
        IStore target = Connect(copy);
        target.RequireFolder("Repair into a folder. Copy-RdbTable then moves its tables to a server.");
        if (target.IsOccupied(NewWaiter()))
            throw target.AlreadyExists();
        if (!remains.HasFiles)
            throw new EngineException(ErrorKind.DatabaseNotFound, $"There is no database at '{damaged}'.") { Remedy = "Check the path." };
        IReadOnlyList<TableSchema> backup = ReadBackup();
        if (!ShouldProcess(damaged.ToString(), $"Copy all that can be read to '{copy}'"))
            return;

        List<RecoveredTable> tables = Repair(remains, target, backup, copy.Clock);
        Disconnect(target);
        List<RdbRepairResult> results = [.. tables.Where(table => !table.IsInternal).Select(table => new RdbRepairResult(table))];
        WriteObject(results.OrderBy(result => result.Table, StringComparer.OrdinalIgnoreCase), enumerateCollection: true);
        if (tables.Count(table => table is { Id: null, IsInternal: false }) is int unread and > 0)
            WriteWarning(
                $"The copy in '{copy}' lacks {Wording.Count(unread, "table")} whose columns are not known. "
                    + "Restoring that copy would discard their records for good. "
                    + "Run Repair-RdbDatabase again into another folder, with -SchemaFrom."
            );
        else if (results.Count(result => result.Lost != 0) is int incomplete and > 0)
            WriteWarning(
                $"The copy in '{copy}' lacks records, or may lack some, in {Wording.Count(incomplete, "table")}. "
                    + "Read the Problems of each before you use it, and keep the damaged folder until then."
            );
    }

    private IReadOnlyList<TableSchema> ReadBackup()
    {
        if (SchemaFrom is null)
            return [];
        using ISession backup = Connect(RunspaceState.Current.Resolve(SchemaFrom, SessionState).Reachable()).BeginRead(NewWaiter());
        return backup.Schemas.Tables;
    }

    private List<RecoveredTable> Repair(IRecoverableStore source, IStore target, IReadOnlyList<TableSchema> backup, Func<DateTime> clock)
    {
        using IWriteSession plain = target.BeginWrite(NewWaiter(), create: true);
        if (!plain.IsNewDatabase)
            throw target.AlreadyExists();
        ShowProgress(plain, "Repairing");
        List<RecoveredTable> tables = source.Salvage(plain, backup, NewWaiter());
        HistoryRepair.MendAndCommit(plain, tables, clock, Warnings);
        return tables;
    }
}
