using System.Management.Automation;
using System.Management.Automation.Runspaces;
using PSRecordDb.Hosting;

namespace PSRecordDb.Records;

/// <summary>
/// Sets how deep records are serialized. Without it, a job or CLIXML turns the objects inside a record into text, which writing
/// it back would store. A types file would do the same, but makes a second copy of the module fail to import.
/// The setting stays when the module is removed, because records and other copies of the module may still need it.
/// </summary>
internal static class RecordTypeData
{
    public static void Register()
    {
        var data = new TypeData(typeof(RdbRecord).FullName) { SerializationDepth = 33, IsOverride = true };
        Runspace runspace = Runspace.DefaultRunspace;

        // Update-TypeData would cost every script the import of its module, so it is only the fallback.
        if (
            PrivateMembers.Get(PrivateMembers.Get(runspace, "ExecutionContext"), "TypeTable") is TypeTable table
            && runspace.InitialSessionState is { } state
        )
        {
            table.AddType(data);

            // The table is rebuilt from this list when a module is removed.
            state.Types.Add(new SessionStateTypeEntry(data, isRemove: false));
            return;
        }

        ScriptBlock.Create("Update-TypeData -TypeData $args[0] -Force -WhatIf:$false -Confirm:$false").Invoke(data);
    }
}
