using System.Management.Automation;
using System.Reflection;

namespace PSRecordDb.Records;

/// <summary>
/// The properties that were added to an object, such as all those of a row from Import-Csv. PowerShell's public list copies
/// every one of them, so the list that it keeps to itself is read, if it is where it is expected.
/// </summary>
internal static class InstanceMembers
{
    private static readonly Func<PSObject, IEnumerable<PSMemberInfo>>? Private = Bind();

    public static bool HasShortCut => Private is not null;

    public static IEnumerable<PSMemberInfo> Of(PSObject value) => Private is null ? ByPublicWay(value) : Private(value);

    public static IEnumerable<PSMemberInfo> ByPublicWay(PSObject value) => value.Properties.Where(property => property.IsInstance && property is not PSProperty);

    private static Func<PSObject, IEnumerable<PSMemberInfo>>? Bind()
    {
        MethodInfo? getter = typeof(PSObject).GetProperty("InstanceMembers", BindingFlags.Instance | BindingFlags.NonPublic)?.GetMethod;
        var read = getter is null ? null : (Func<PSObject, IEnumerable<PSMemberInfo>>?)Delegate.CreateDelegate(typeof(Func<PSObject, IEnumerable<PSMemberInfo>>), getter, throwOnBindFailure: false);
        var probe = new PSObject();
        probe.Properties.Add(new PSNoteProperty("Probe", 1));
        return read?.Invoke(probe)?.ToList() is [PSNoteProperty { Name: "Probe", Value: 1 }] ? read : null;
    }
}
