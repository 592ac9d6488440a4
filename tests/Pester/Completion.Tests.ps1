BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Completion' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    BeforeAll { function Get-Completion([string]$Line) { @((TabExpansion2 $Line $Line.Length).CompletionMatches | ForEach-Object CompletionText) } }
    BeforeEach {
        New-RdbTable "Ann's list" ([ordered]@{ 'Size [GB]' = 'int'; '$x' = 'int' })
        New-RdbIndex Hosts Site
    }

    It 'completes <Line>' -ForEach @(
        @{ Line = 'Get-RdbRecord '; Expected = "'Ann''s list'", 'Hosts' }
        @{ Line = 'Remove-RdbTable -Database db -Name h'; Expected = 'Hosts' }
        @{ Line = 'Get-RdbRecord Hosts -Property Name, s'; Expected = 'Site' }
        @{ Line = "Get-RdbRecord 'Ann''s list' -OrderBy "; Expected = "'Size [GB]'", "'`$x'" }
        @{ Line = 'Set-RdbColumn Hosts r'; Expected = 'Ram' }
        @{ Line = 'Remove-RdbIndex Hosts '; Expected = 'IX_Site' }
        @{ Line = 'Remove-RdbConstraint Hosts '; Expected = 'PK_Name' }
        @{ Line = 'Add-RdbColumn Hosts x date'; Expected = 'datetime', 'datetimeoffset' }
    ) {
        Get-Completion $Line | Should -BeExactly $Expected
    }

    It 'neither waits for a writer nor fails' {
        $writer = Start-Child 'Use-RdbTransaction -Database db { [Console]::WriteLine("locked"); $null = [Console]::ReadLine() }'
        $null = $writer.StandardOutput.ReadLine()
        try { Get-Completion 'Get-RdbRecord H' | Should -Be 'Hosts' } finally { $writer.StandardInput.WriteLine(); $writer | Receive-Child }
        Get-Completion 'Get-RdbRecord -Database missing -Table H' | Should -BeNullOrEmpty
        'missing' | Should -Not -Exist
    }
}
