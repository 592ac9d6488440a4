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
        @{ Line = 'Remove-RdbTable -Database $db -Name h'; Expected = 'Hosts' }
        @{ Line = 'Get-RdbRecord Hosts -Property Name, s'; Expected = 'Site' }
        @{ Line = "Get-RdbRecord 'Ann''s list' -OrderBy "; Expected = "'Size [GB]'", "'`$x'" }
        @{ Line = 'Set-RdbColumn Hosts r'; Expected = 'Ram' }
        @{ Line = 'Remove-RdbIndex Hosts '; Expected = 'IX_Site' }
        @{ Line = 'Remove-RdbConstraint Hosts '; Expected = 'PK_Name' }
        @{ Line = 'Get-RdbRecord Hosts { $_.'; Expected = 'Name', 'Site', 'Ram' }
        @{ Line = 'Remove-RdbRecord -Table Hosts -Database $db -Where { ($_.Site -eq 1 -or $PSItem.r'; Expected = 'Ram' }
        @{ Line = "Measure-RdbRecord 'Ann''s list' -GroupBy @{ n = 'x'; e = { `$_."; Expected = "'Size [GB]'", "'`$x'" }
        @{ Line = 'Set-RdbRecord Hosts -All -Set @{ Ram = 1; '; Expected = 'Name', 'Site', 'Ram' }
        @{ Line = 'Get-RdbRecord Hosts @{s'; Expected = 'Site' }
        @{ Line = 'Get-RdbRecord Hosts | Set-RdbRecord -Set @{ Ram = { $_.n'; Expected = 'Name' }
        @{ Line = "Use-RdbTransaction { Join-RdbRecord 'Ann''s list' Hosts -RightWhere @{ s"; Expected = 'Site' }
        @{ Line = 'Get-RdbRecord Hosts { $_.Name -eq [math]::Sqr'; Expected = 'Sqrt(' }
        @{ Line = 'Copy-RdbTable h'; Expected = 'Hosts' }
        @{ Line = 'Enable-RdbHistory h'; Expected = 'Hosts' }
        @{ Line = 'Remove-RdbRecord Hosts -All -OrderBy r'; Expected = 'Ram' }
        @{ Line = 'Add-RdbColumn Hosts x date'; Expected = 'datetime', 'datetimeoffset' }
    ) {
        Get-Completion $Line | Should -BeExactly $Expected
    }

    It 'completes the tables of a database that is given by its path' {
        Get-Completion "Remove-RdbTable -Database '$(Get-Place db)' -Name h" | Should -Be Hosts
    }

    It 'completes in the middle of a line, and the ids of commits' {
        $found = TabExpansion2 -inputScript 'Get-RdbRecord -Where { $_.Sxx -eq 1 } -Table Hosts' -cursorColumn 27
        "$($found.CompletionMatches.CompletionText) $($found.ReplacementIndex) $($found.ReplacementLength)" | Should -Be 'Site 26 3'
        Enable-RdbHistory Hosts
        'a', 'b' | ForEach-Object { Remove-RdbRecord Hosts -Key $_ }
        Get-Completion 'Undo-RdbCommit ' | Should -BeExactly '2', '1'
    }

    It "leaves PowerShell's completion as it was when the module is removed" {
        Invoke-Child "`$before = `$function:TabExpansion2; 1..2 | ForEach-Object { Import-Module '$module' -Force }; `$function:TabExpansion2 -eq `$before; Remove-Module PSRecordDb; `$function:TabExpansion2 -eq `$before" -Manifest '' | Should -Be False, True
    }

    It "still completes a function's local variable" {
        $onlyInThisScope = 1

        Get-Completion '$onlyInThisSc' | Should -Be '$onlyInThisScope'
    }

    It 'neither waits for a writer nor fails' {
        $writer = Start-Child 'Use-RdbTransaction -Database db { [Console]::WriteLine("locked"); $null = [Console]::ReadLine() }'
        $null = $writer.StandardOutput.ReadLine()
        try { Get-Completion 'Get-RdbRecord H' | Should -Be 'Hosts' } finally { $writer.StandardInput.WriteLine(); $writer | Receive-Child }
        Get-Completion 'Get-RdbRecord -Database missing -Table H' | Should -BeNullOrEmpty
        'missing' | Should -Not -Exist
    }
}
