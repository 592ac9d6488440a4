BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Several rows for one record, piped to Set-RdbRecord' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'give one warning with the key when joined rows differ' {
        Add-RdbRecord Moves -Create @{ Name = 'b'; Site = 'rom' }, @{ Name = 'b'; Site = 'nyc' }, @{ Name = 'b'; Site = 'lon' }
        $rows = Join-RdbRecord Moves Hosts -On Name -Property Name, Site

        $warnings = @($rows | Set-RdbRecord Hosts 3>&1)

        $warnings.Count | Should -Be 1
        "$warnings" | Should -BeLike "*different values of 'Site'*'b'*"
    }

    It 'change nothing under -WarningAction Stop' {
        $rows = @{ Name = 'a'; Ram = 1 }, @{ Name = 'A'; Ram = $null }

        { $rows | Set-RdbRecord Hosts -WarningAction Stop 3>$null } | Should -Throw

        (Get-RdbRecord Hosts -Key a).Ram | Should -Be 8
    }

    It 'give no warning when they agree, or set different columns' {
        $rows = @{ Name = 'a'; Ram = 1 }, @{ Name = 'a'; Site = 'rom' }, @{ Name = 'a'; Ram = 1 }

        $warnings = $rows | Set-RdbRecord Hosts 3>&1

        $warnings | Should -BeNullOrEmpty
    }
}
