namespace PSRecordDb.Tests.Stores;

public sealed class SeamTests : IDisposable
{
    private const string SetUp = """
        1..5 | ForEach-Object { @{ Code = "s$_" } } | Add-RdbRecord Site -Create -PrimaryKey Code
        1..2000 | ForEach-Object { [ordered]@{ Id = $_; Site = "s$($_ % 5 + 1)"; Ram = $_ * 7 % 64; Name = "n$($_ * 13 % 997)" } } |
            Add-RdbRecord Host -Create -PrimaryKey Id
        New-RdbIndex Host Ram
        Add-RdbConstraint Host -ForeignKey Site -References Site -OnDelete Cascade
        """;
    private readonly PlainStore _plain = new(Databases.InMemory());
    private readonly Shell _shell = new();

    public SeamTests() => _shell.Use(_plain).Run(SetUp);

    public void Dispose() => _shell.Dispose();

    [Theory]
    [InlineData("Get-RdbRecord Host { $_.Ram -gt 60 -and $_.Name -like 'n1*' }")]
    [InlineData("Get-RdbRecord Host -OrderBy Ram -Descending -Skip 3 -First 40")]
    [InlineData("Get-RdbRecord Host { $_.Ram -eq 7 -and $_.Name.Length -eq 3 } -OrderBy Name")]
    [InlineData("$seen = [Collections.Generic.HashSet[string]]::new(); Get-RdbRecord Host { $_.Ram -eq 7 -and $seen.Add($_.Site) }")]
    [InlineData("Get-RdbRecord Host -Key 9, 4000, 3, 9")]
    [InlineData("Measure-RdbRecord Host { $_.Id -le 500 } -GroupBy Site -Property Ram -Sum -Maximum")]
    [InlineData("Set-RdbRecord Host { $_.Ram -lt 3 } -Set @{ Ram = { $_.Ram + 1 } } -PassThru")]
    [InlineData("Remove-RdbRecord Site -Key s2 -PassThru")]
    [InlineData("@{ Id = 7; Ram = 1 }, @{ Id = 3000; Ram = 49 } | Sync-RdbRecord Host -Where { $_.Ram -eq 49 } -RemoveMissing")]
    [InlineData("Set-RdbColumn Host Ram -Type string; Add-RdbConstraint Host -Check { $_.Id -gt 0 }; Get-RdbRecord Host -First 1")]
    public void A_store_that_neither_filters_nor_orders_gives_the_same_answers(string commands)
    {
        IStore embedded = Databases.InMemory();
        using Shell other = new Shell().Use(embedded);
        other.Run(SetUp);
        string script = $"& {{ {commands} }} | ConvertTo-Csv";
        object[] expected = other.Run(script);
        Assert.NotEmpty(expected);
        Assert.Equal(expected, _shell.Run(script));
        Assert.Equal(embedded.Dump(), _plain.Dump());
    }

    [Theory]
    [InlineData("Get-RdbRecord Host -Key (1..2000)", 8)]
    [InlineData("Get-RdbRecord Host -RecordId (Get-RdbRecord Host -IncludeRecordId).RecordId", 8)]
    [InlineData("Get-RdbRecord Host | Set-RdbRecord -Set @{ Ram = 1 }", 8)]
    [InlineData("1..2000 | Remove-RdbRecord Host", 8)]
    [InlineData("1001..3000 | ForEach-Object { @{ Id = $_ -shr 1; Ram = $_ } } | Add-RdbRecord Host -OnConflict Update", 8)]
    [InlineData("3001..5000 | ForEach-Object { @{ Id = $_; Site = 's1' } } | Add-RdbRecord Host -SkipInvalid", 16)]
    [InlineData(
        "New-RdbTable N @{ Id = @{ Type = 'int'; Identity = $true }; A = 'int' } -PrimaryKey Id; 1..2000 | ForEach-Object { @{ A = $_ } } | Add-RdbRecord N -SkipInvalid",
        0
    )]
    public void Two_thousand_records_take_a_few_fetches(string command, int fetches)
    {
        _plain.Fetches = 0;
        _shell.Run(command);
        Assert.Equal(fetches, _plain.Fetches);
    }
}
