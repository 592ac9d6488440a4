BeforeAll {
    . $PSScriptRoot/Common.ps1
    $smallHeap = @{ DOTNET_GCHeapHardLimit = '0x30000000' }
}

Describe 'Large things' -Tag Slow {
    BeforeEach { $db = Enter-Database }
    AfterEach { Exit-Database $db }

    It 'sorts 32 records of 25 MB in a heap of 768 MB' {
        $pad = [byte[]]::new(25MB)
        1..32 | ForEach-Object { Add-RdbRecord T @{ Id = $_; Pad = $pad } -Create }
        Invoke-Child 'Get-RdbRecord T { $_.Id -gt 0 } -OrderBy Id -Descending -Database db | ForEach-Object Id' $smallHeap | Should -Be (32..1)
    }

    It 'makes 600,000 groups in a heap of 256 MB' {
        [IO.File]::WriteAllLines("$PWD/g.csv", [string[]](@('G') + 1..600000))
        $null = Import-RdbCsv g.csv
        Invoke-Child 'Measure-RdbRecord g -GroupBy G -Property G -Sum -Minimum -Maximum -Database db | Select-Object -Skip 299999 -First 1 -ExpandProperty Sum' @{ DOTNET_GCHeapHardLimit = '0x10000000' } | Should -Be 300000
    }

    It 'reports a lack of memory as its own error, and changes nothing' {
        Skip-InWindowsPowerShell '.NET Framework has no setting that limits its heap'
        Add-RdbRecord T @{ Id = 1 }, @{ Id = 2; Pad = [byte[]]::new(60MB) } -Create
        Invoke-Child 'try { Set-RdbRecord T -All -Set @{ Id = 0 } -Database db } catch { $_.FullyQualifiedErrorId.Split(",")[0]; "$_" -like "*out of memory*" }' @{ DOTNET_GCHeapHardLimit = '0x8000000' } | Should -Be 'LimitExceeded', 'True'
        (Get-RdbRecord T -Property Id).Id | Should -Be 1, 2
    }

    It 'lists, tests, backs up and optimizes more tables than it may have files open' -Tag Embedded -Skip:(-not $IsLinux) {
        Use-RdbTransaction { 1..600 | ForEach-Object { Add-RdbRecord "T$_" @{ Id = $_; Pad = 'x' * 40KB } -Create } }
        $script = "Import-Module '$module'; `$null = Open-RdbDatabase db; (Get-RdbTable).Count; (Test-RdbDatabase).IsValid; Backup-RdbDatabase -Destination copy; Optimize-RdbDatabase; (Test-RdbDatabase copy).IsValid"
        sh -c 'ulimit -n 512; exec "$@"' sh @(Get-PowerShellCommand) -Command $script | Should -Be '600', 'True', 'True'
    }

    It 'imports its export of the largest values' {
        $bytes = [byte[]]::new(64MB)
        $bytes[-1] = 7
        Add-RdbRecord T @{ a = $bytes } -Create
        Export-RdbCsv T t.csv
        Remove-RdbRecord T -All
        $null = Import-RdbCsv t.csv T
        (Get-RdbRecord T).a[64MB - 1] | Should -Be 7
    }

    It 'refuses a default that a record has no room for, and reads a record that small ones have filled' {
        $full = [byte[]]::new(64MB)
        Add-RdbRecord T @{ Id = 1; a = $full; b = $full; c = $full; d = [byte[]]::new(64MB - 100) } -Create -PrimaryKey Id
        Assert-Error LimitExceeded 'Id = 1*smaller default' { Add-RdbColumn T Large string -Default ('x' * 2MB) }
        Add-RdbColumn T Small string -Default ('x' * 200)
        (Get-RdbRecord T -Property Small).Small.Length | Should -Be 200
        if (-not $env:RDB_POSTGRES) { Assert-Error LimitExceeded 'Id = 1*Shorten' { Optimize-RdbDatabase } }
        Set-RdbRecord T -Key 1 -Set @{ a = $null; b = $null; c = $null; d = $null }
    }
}
