BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Display' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    BeforeAll { function Get-Screen { @($input | Out-String -Width 120 -Stream) -replace '\x1b\[[\d;]*m' -replace ' +', ' ' -replace '^ | $' -ne '' } }

    It 'prints wide records as a table' {
        Add-RdbRecord T ([ordered]@{ a = 1; 'Size [GB]' = 2; c = 3; d = 4; '$(throw)' = 5; f = 'x' }) -Create
        (Get-RdbRecord T | Get-Screen)[0, 2] | Should -BeExactly 'a Size [GB] c d $(throw) f', '1 2 3 4 5 x'
    }

    It 'keeps every column in sight when a later value is long, with <Others> more' -ForEach @(@{ Others = 'z' }, @{ Others = 'v', 'w', 'x', 'z' }) {
        'short', ('long ' * 60) | ForEach-Object { $row = [ordered]@{ Remark = $_ }; $Others | ForEach-Object { $row[$_] = 7 }; $row } | Add-RdbRecord T -Create
        $screen = Get-RdbRecord T | Get-Screen
        $screen[0] | Should -Be "Remark $Others"
        [regex]::Matches("$screen", 'g').Count | Should -Be 60
    }

    It 'shows progress on a long sort' {
        1..3000 | ForEach-Object { @{ Id = $_; Pad = 'x' * 400 } } | Add-RdbRecord T -Create
        $shell = [powershell]::Create().AddScript({ param($module, $db) Import-Module $module; Get-RdbRecord T -Database $db -First 1 -OrderBy { if ($_.Id -eq 1) { Start-Sleep -Milliseconds 700 }; 0 } })
        $null = $shell.AddParameters(@($module, $db)).Invoke()
        $shell.Streams.Progress.Activity | Should -Contain Sorting
    }

    It 'prints records that would not fit as lists' {
        Add-RdbRecord T ([ordered]@{ Long1 = 'x' * 70; Long2 = 'y' * 70; c = 3; d = 4; e = 5 }) -Create
        (Get-RdbRecord T | Get-Screen)[-1] | Should -Be 'e : 5'
    }

    It 'shows a table in one line' {
        Get-RdbTable | Get-Screen | Should -Contain "Hosts 3 $((Get-RdbTable).PageCount) {Name} {Name, Site, Ram}"
    }

    It 'shows pages as a table' -Tag Embedded {
        Get-RdbPage Hosts | Get-Screen | Should -Contain 'Table Page Kind FreeBytes Slots'
    }

    It 'shows <Expected> for <Command>' -ForEach @(
        @{ Command = { (Get-RdbTable).Columns }; Expected = 'Name Type PrimaryKey NotNull Unique Identity Default' }
        @{ Command = { Get-RdbRecord Hosts { $_.Name -eq 'a' } -Explain }; Expected = 'Index : PK_Name' }
        @{ Command = { Measure-RdbRecord Hosts -GroupBy Site -Property Ram -Sum -Maximum }; Expected = 'ber 1 16 16 Ram' }
        @{ Command = { @{ Name = 'a'; Ram = 16 } | Compare-RdbRecord Hosts }; Expected = 'Changed a Ram: 8 -> 16' }
        @{ Command = { @{ Name = 'a'; Ram = 16 } | Sync-RdbRecord Hosts }; Expected = 'Hosts 0 1 0 0' }
        @{ Command = { Test-RdbDatabase }; Expected = 'IsValid : True' }
    ) {
        & $Command | Get-Screen | Should -Contain $Expected
    }

    It 'shows progress once a command has run for a while' {
        $shell = [powershell]::Create().AddScript({ param($module, $db) Import-Module $module; & { @{ a = 0 }; Start-Sleep -Milliseconds 700; foreach ($i in 1..40000) { @{ a = $i }; if ($i -eq 20000) { Start-Sleep -Milliseconds 700 } } } | Add-RdbRecord T -Create -Database $db })
        $shell.AddParameters(@($module, $db)).Invoke()
        $shell.Streams.Progress.StatusDescription | Should -Contain '32,768 rows received'
    }
}
