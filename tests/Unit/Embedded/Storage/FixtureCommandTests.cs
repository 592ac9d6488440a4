namespace PSRecordDb.Tests.Embedded.Storage;

/// <summary>Commands on the checked-in database of format version 1.</summary>
public sealed class FixtureCommandTests : IDisposable
{
    private readonly Shell _shell = new Shell().Use(Databases.Open(Fixture.Load(checkpointed: false)));

    public void Dispose() => _shell.Dispose();

    [Fact]
    public void It_holds_every_kind_of_page_that_a_small_table_has()
    {
        Assert.Equal(["Data", "Free", "IndexBranch", "IndexLeaf", "Overflow"], _shell.Run("(Get-RdbPage Host).Kind | Sort-Object -Unique"));
        Assert.Equal(["Forwarded", "Free", "Live", "Moved"], _shell.Run("(Get-RdbPage Host).Slots.State | Sort-Object -Unique"));
    }

    [Fact]
    public void Its_constraints_still_hold()
    {
        Assert.Equal("ConstraintViolation", _shell.ErrorOf("Add-RdbRecord Every @{ String = 'zz' }").ErrorId);
        Assert.Equal("DuplicateKey", _shell.ErrorOf("Add-RdbRecord Site @{ Code = 'OSL' }").ErrorId);
        Assert.Equal([3], _shell.Run("(Add-RdbRecord Every @{} -PassThru).Id"));
        Assert.Equal([29L, true], _shell.Run("Remove-RdbRecord Site -Key osl; (Measure-RdbRecord Host).Count; (Test-RdbDatabase).IsValid"));
    }
}
