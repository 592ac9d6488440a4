using System.Collections.ObjectModel;
using System.Management.Automation;
using System.Reflection;
using PSRecordDb.Hosting;

namespace PSRecordDb.Records;

/// <summary>
/// The properties that were added to an object, such as all those of a row from Import-Csv, and its type names. The public
/// lists are copies, which take longer to make than the row did. So PowerShell's own are read, if they are where expected.
/// </summary>
internal static class InstanceMembers
{
    private static readonly Func<PSObject, IEnumerable<PSMemberInfo>>? Members = Bind<IEnumerable<PSMemberInfo>>(
        "InstanceMembers",
        found => found.ToList() is [PSNoteProperty { Name: "Probe", Value: 1 }]
    );
    private static readonly Func<PSObject, Collection<string>>? Types = Bind<Collection<string>>(
        "InternalTypeNames",
        found => found is [_, "System.Object"]
    );

    public static bool HasShortCut => Members is not null && Types is not null;

    public static IEnumerable<PSMemberInfo> Of(PSObject value) =>
        Members is null || !PrivateMembers.AreUsed ? ByPublicWay(value) : Members(value);

    public static Collection<string> TypeNamesOf(PSObject value) =>
        Types is null || !PrivateMembers.AreUsed ? value.TypeNames : Types(value);

    public static IEnumerable<PSMemberInfo> ByPublicWay(PSObject value) =>
        value.Members.Where(member => member.IsInstance && member is not (PSProperty or PSMethod or PSParameterizedProperty));

    private static Func<PSObject, T>? Bind<T>(string name, Func<T, bool> isRightForProbe)
    {
        MethodInfo? getter = typeof(PSObject).GetProperty(name, PrivateMembers.Hidden)?.GetMethod;
        var read = getter is null
            ? null
            : (Func<PSObject, T>?)Delegate.CreateDelegate(typeof(Func<PSObject, T>), getter, throwOnBindFailure: false);
        var probe = new PSObject();
        probe.Properties.Add(new PSNoteProperty("Probe", 1));
        return read is not null && read(probe) is T found && isRightForProbe(found) ? read : null;
    }
}
