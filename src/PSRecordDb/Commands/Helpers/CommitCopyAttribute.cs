using System.Management.Automation;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>
/// Lets a commit bind after Select-Object, a job or CLIXML has copied it. Binding by property name would also take the Id
/// of a record or a process for that of a commit.
/// </summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class CommitCopyAttribute : ArgumentTransformationAttribute
{
    public override object? Transform(EngineIntrinsics engineIntrinsics, object? inputData) =>
        inputData is PSObject copy
        && copy.TypeNames.Any(name => name.EndsWith("." + typeof(RdbCommit).FullName, StringComparison.Ordinal))
        && HostValues.Unwrap(copy.Properties[nameof(RdbCommit.Id)]?.Value) is long id
            ? new RdbCommit(id)
            : inputData;
}
