namespace PSRecordDb.Tests.Support;

public sealed class LinuxTheoryAttribute : TheoryAttribute
{
    public LinuxTheoryAttribute() => Skip = OperatingSystem.IsLinux() ? null : "It tests calls that only Linux has.";
}
