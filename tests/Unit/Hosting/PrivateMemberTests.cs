using System.Management.Automation;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Tests.Hosting;

[CollectionDefinition(nameof(PrivateMemberTests), DisableParallelization = true)]
public sealed class RunsAlone;

/// <summary>The module uses a few members that PowerShell does not make public, each with a way to do without.</summary>
[Collection(nameof(PrivateMemberTests))]
public sealed class PrivateMemberTests
{
    [Theory]
    [InlineData("'a,b', '1,2' | ConvertFrom-Csv")]
    [InlineData("$row = [pscustomobject]@{ a = 1 }; $null = $row.PSTypeNames, $row.PSObject, $row.PSBase; $row")]
    [InlineData(
        "[pscustomobject]@{ a = 1; b = $null } | Add-Member ScriptProperty c { 3 } -PassThru | Add-Member AliasProperty d a -PassThru | Add-Member ScriptMethod e { } -PassThru"
    )]
    [InlineData("Get-Item . | Select-Object Name, @{ Name = 'x'; Expression = { 1 } }")]
    public void The_short_cut_to_properties_agrees_with_the_public_way(string script)
    {
        using var shell = new Shell();
        var row = (PSObject)shell.Run(script)[0];
        Assert.True(InstanceMembers.HasShortCut);
        Assert.NotEmpty(InstanceMembers.ByPublicWay(row));
        string[] typeNames = [.. InstanceMembers.TypeNamesOf(row)];
        Assert.Equal(row.TypeNames, typeNames);
        List<string> names = [];
        PropertyReader.ReadAdded(row, (name, _) => names.Add(name));
        Assert.Equal(InstanceMembers.ByPublicWay(row).OfType<PSPropertyInfo>().Select(member => member.Name), names);
    }

    [Fact]
    public void Filters_and_transactions_work_without_pieces()
    {
        using Shell shell = new Shell().Use(Databases.InMemory());
        Assert.True(UserScript.CanMakePieces);
        UserScript.CanMakePieces = false;
        try
        {
            shell.Run("$least = 1; Use-RdbTransaction { 1..3 | ForEach-Object { @{ Id = $_ } } | Add-RdbRecord T -Create }");
            Assert.Equal([2, 3], shell.Run("(Get-RdbRecord T { $_.Id -gt $least }).Id"));
            Assert.Equal("ColumnNotFound", shell.ErrorOf("Get-RdbRecord T { $_.Idd -gt 1 }").ErrorId);
        }
        finally
        {
            UserScript.CanMakePieces = true;
        }
    }
}
