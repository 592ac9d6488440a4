using System.Management.Automation;
using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Tables;

namespace PSRecordDb.Commands;

/// <summary>A command that changes the definition of one table.</summary>
public abstract class SchemaCommand : TableCommand
{
    private protected SchemaCommand() { }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    /// <summary>Such as "Add column 'Mail'".</summary>
    private protected abstract string Action { get; }

    private protected abstract TableSchema Change(WriteSession session, TableSchema schema);

    private protected sealed override void Run()
    {
        if (!ShouldProcess(InDatabase($"table '{Table}'"), Action))
            return;
        string name = Write(session =>
        {
            ShowProgress(session, Action);
            return Change(session, session.RequireUserTable(Table)).Name;
        });
        if (PassThru)
            WriteTable(name);
    }
}
