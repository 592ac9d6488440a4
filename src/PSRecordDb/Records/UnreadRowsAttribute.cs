using System.Collections;
using System.Management.Automation;

namespace PSRecordDb.Records;

/// <summary>
/// A transcript, or module logging, enumerates the start of each argument to log it, which uses up rows of a data reader.
/// So input that may be readable only once is bound in a wrapper, which <see cref="PropertyReader.ForEachRow"/> opens.
/// </summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class UnreadRowsAttribute : ArgumentTransformationAttribute
{
    public override object? Transform(EngineIntrinsics engineIntrinsics, object? inputData) =>
        (inputData is PSObject given ? given.BaseObject : inputData) is IEnumerable and not (ICollection or string)
            ? new PSObject(new UnreadRows(PSObject.AsPSObject(inputData)))
            : inputData;
}

internal sealed class UnreadRows(PSObject input)
{
    public PSObject Input => input;

    /// <summary>What the transcript shows.</summary>
    public override string ToString() => input.BaseObject.GetType().ToString();
}
