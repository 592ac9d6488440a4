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

    [Theory]
    [InlineData("$least = 1; (Get-RdbRecord T { $_.Id -gt $least }).Id -join ','", "2,3")]
    [InlineData("try { Get-RdbRecord T { $_.Idd -gt 1 } } catch { $_.Exception.ErrorId }", "ColumnNotFound")]
    [InlineData("try { Remove-RdbRecord T { $_.Id -ne (Get-Content ./typo.txt) } } catch { $_.Exception.ErrorId }", "InvalidFilter")]
    [InlineData("$step = 5; (Set-RdbRecord T -All -Set @{ Id = { $_.Id + $step } } -PassThru).Id -join ','", "6,7,8")]
    [InlineData(
        "'Id,A', '7,x' | ConvertFrom-Csv | Add-Member ScriptProperty B { 5 } -PassThru | Add-RdbRecord U -Create -PassThru | ForEach-Object ToString",
        "@{Id=7; A=x; B=5}"
    )]
    [InlineData(
        "Get-RdbRecord T -First 1 | Add-Member Id 9 -Force -PassThru | Set-RdbRecord -PassThru | ForEach-Object ToString",
        "@{Id=9}"
    )]
    [InlineData(
        "(Add-RdbRecord U ([ordered]@{ a = 1; b = 2; c = 3; d = 4; e = 5 }) -Create -PassThru | Out-String).Trim() -replace '\\s+', ' '",
        "a : 1 b : 2 c : 3 d : 4 e : 5"
    )]
    public void Commands_work_without_them(string script, string expected)
    {
        using Shell shell = new Shell().Use(Databases.InMemory());
        Assert.True(UserScript.CanMakePieces);
        PrivateMembers.AreUsed = false;
        try
        {
            shell.Run("Use-RdbTransaction { 1..3 | ForEach-Object { @{ Id = $_ } } | Add-RdbRecord T -Create }");
            Assert.Equal([expected], shell.Run(script));
        }
        finally
        {
            PrivateMembers.AreUsed = true;
        }
    }
}
