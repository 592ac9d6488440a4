using System.Reflection;

namespace PSRecordDb.Hosting;

/// <summary>The way to members that PowerShell does not make public. Whoever uses one must be able to do without.</summary>
internal static class PrivateMembers
{
    public const BindingFlags Hidden = BindingFlags.Instance | BindingFlags.NonPublic;

    /// <summary>Tests switch this off, to stand for a PowerShell that has none of them.</summary>
    public static bool AreUsed { get; set; } = true;

    public static object? Get(object? owner, string property) =>
        AreUsed ? owner?.GetType().GetProperty(property, Hidden)?.GetValue(owner) : null;
}
