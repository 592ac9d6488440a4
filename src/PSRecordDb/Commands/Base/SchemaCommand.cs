using System.Management.Automation;
using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

/// <summary>A command that changes the definition of one table.</summary>
public abstract class SchemaCommand : RdbCommand
{
    private protected SchemaCommand() { }

    [Parameter(Mandatory = true, Position = 0)]
    [ArgumentCompleter(typeof(TableCompleter))]
    public string Table { get; set; } = "";

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public object? Database { get; set; }

    internal Connection Db => field ??= new(this, Database);

    private protected override object? Subject => Table;

    /// <summary>Asks, makes the change, and writes the table if asked to.</summary>
    /// <param name="action">Such as "Add column 'Mail'".</param>
    private protected void Alter(string action, Func<RecordingSession, TableSchema, TableSchema> change)
    {
        if (!Db.ShouldChange($"table '{Table}'", action))
            return;
        TableSchema changed = Db.Alter(session =>
        {
            Db.ShowProgress(session, action);
            return change(session, session.RequireUserTable(Table));
        });
        if (PassThru)
            WriteObject(Db.Describe(changed.Name));
    }
}
