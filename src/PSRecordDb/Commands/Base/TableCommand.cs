using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

/// <summary>A command whose first argument is a table.</summary>
public abstract class TableCommand : RdbCommand
{
    private protected TableCommand() => Warmup.ForScanning();

    [Parameter(Mandatory = true, Position = 0)]
    [ArgumentCompleter(typeof(TableCompleter))]
    public string Table { get; set; } = "";

    [Parameter]
    [Alias("D")]
    [ValidateNotNullOrEmpty]
    public object? Database { get; set; }

    internal Connection Db => field ??= new(this, Database);

    private protected override object? Subject => Table;

    /// <summary>Reads the table, or the view that was given in its place.</summary>
    private protected T Read<T>(Func<Reading, RecordSource, T> read, object? asOf, string? activity = null)
    {
        using var reading = new Reading(Db) { Activity = activity, AsOf = TimeArguments.MomentOf(asOf, Warnings) };
        return read(reading, reading.Open(Table));
    }
}
