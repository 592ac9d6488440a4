BeforeAll {
    . $PSScriptRoot/Common.ps1

    # Runs a command, and gives the ids that it emits and its warnings.
    function Get-Outcome([string]$Command) {
        $output = . ([scriptblock]::Create($Command)) 3>&1
        @{
            Ids = @($output | Where-Object { $_ -is [PSRecordDb.RdbRecord] } | ForEach-Object Id) -join ' '
            Warnings = @($output | Where-Object { $_ -is [Management.Automation.WarningRecord] } | ForEach-Object Message)
        }
    }

    function Get-Expected([string]$Filter) { @(Get-RdbRecord T | Where-Object ([scriptblock]::Create($Filter)) | ForEach-Object Id) -join ' ' }
}

Describe 'Traps in the values of a column' {
    BeforeAll {
        $db = Enter-Database
        $cutoff = [datetime]'2025-01-01'
        $columns = [ordered]@{
            Id = 1, 2, 3, 4
            Off = 'True', 'False', 'false', $null
            Bit = '1', '0', '0', ''
            Paid = 'yes', 'no', 'n/a', $null
            Mail = 'a@x', '', 'c@x', $null
            Land = 'NO', 'SE', 'DK', 'NO'
            V = '9.20', '23.1', '10.0.1', $null
            Ip = '10.0.0.9', '10.0.0.10', '10.0.0.200', ''
            Size = '9', '100', '50', $null
            Code = '9', '100', 'A7', $null
            Up = $true, $false, 'unknown', $null
            Was = 'True', 'False', 'False', $null
            Ram = 8, 64, 'unknown', 16
            Seen = [datetime]'2020-12-26', [datetime]'2026-03-15', '-', $null
            Due = [datetime]'2020-12-26', [datetime]'2026-03-15', 'never', [datetime]'2024-01-01'
        }
        $types = [ordered]@{}
        $columns.Keys | ForEach-Object { $types[$_] = if ($_ -eq 'Id') { 'int' } elseif ($_ -in 'Up', 'Was', 'Ram', 'Seen', 'Due') { 'object' } else { 'string' } }
        New-RdbTable T $types -PrimaryKey Id
        0..3 | ForEach-Object { $row = @{}; foreach ($name in $columns.Keys) { $row[$name] = $columns[$name][$_] }; $row } | Add-RdbRecord T
        New-RdbTable U @{ Id = 'int' }
        Add-RdbRecord U @{ Id = 1 }, @{ Id = 2 }
    }
    AfterAll { Exit-Database $db }

    It 'keeps the answer of <Filter>, and warns once with a spelling that works' -ForEach @(
        @{ Filter = '$_.Off'; Remedy = "`$_.Off -eq 'True'"; Meant = '1' }
        @{ Filter = '-not $_.Off'; Remedy = "`$_.Off -eq 'False'"; Meant = '2 3' }
        @{ Filter = '!($_.Bit)'; Remedy = "`$_.Bit -eq '0'"; Meant = '2 3' }
        @{ Filter = '$_.Paid'; Remedy = "`$_.Paid -eq 'yes'"; Meant = '1' }
        @{ Filter = '$_.Up'; Remedy = '$_.Up -eq $true'; Meant = '1' }
        @{ Filter = '$_.Was'; Remedy = "`$_.Was -eq 'True'"; Meant = '1' }
        @{ Filter = '$_.Up -eq "False"'; Remedy = '$_.Up -eq $false'; Meant = '2' }
        @{ Filter = '$_.Up -eq "unknown"'; Remedy = "'unknown' -eq `$_.Up"; Meant = '3' }
        @{ Filter = '$_.Ram -gt 50'; Remedy = '$_.Ram -isnot [string] -and $_.Ram -gt 50'; Meant = '2' }
        @{ Filter = '$_.Seen -like "2020-*"'; Remedy = "('{0:s}' -f `$_.Seen) -like `"2020-*`""; Meant = '1' }
        @{ Filter = '$_.V -ge "10.0"'; Remedy = '($_.V -as [version]) -ge "10.0"'; Meant = '2 3' }
        @{ Filter = '"10" -le $_.V'; Remedy = "[version]'10.0' -le (`$_.V -as [version])"; Meant = '2 3' }
        @{ Filter = '$_.Ip -gt "10.0.0.10"'; Remedy = '($_.Ip -as [version]) -gt "10.0.0.10"'; Meant = '3' }
        @{ Filter = '$_.Size -gt "50"'; Remedy = '($_.Size -as [double]) -gt "50"'; Meant = '2' }
    ) {
        $outcome = Get-Outcome "Get-RdbRecord T { $Filter }"
        $advised = Get-Outcome "Get-RdbRecord T { $Remedy }"

        $outcome.Ids | Should -Be (Get-Expected $Filter)
        $outcome.Warnings | Should -HaveCount 1
        $outcome.Warnings[0].Contains($Remedy) | Should -BeTrue -Because $outcome.Warnings[0]
        $advised.Ids, $advised.Warnings.Count | Should -Be $Meant, 0
    }

    It 'refuses to remove by <_>' -ForEach @(
        '$_.Off', '$_.Id -gt 0 -and $_.Off', '$_.Off -or $_.Bit', 'if ($_.Off) { $true }', 'if ($_.Id) { return $_.Off }', '[bool]$_.Off'
        '$_.Off -as [bool]', '$true -eq $_.Off', '$x = 1; $_.Off', '$_.Up', '$_.Up -in $true', '$_.Up -eq "False"', '$_.Up -eq "unknown"'
        '$_.Ram -gt 50', '$_.Ram -gt "50"', '$_.Seen -lt $cutoff', '-not ($_.Seen -ge $cutoff)', '$_.Due -gt $cutoff', '$_.Seen -ne ""'
    ) {
        $command = "Remove-RdbRecord T { $_ }"

        Assert-Error InvalidFilter 'hardly mean' { Get-Outcome $command }

        (Get-RdbRecord T).Id | Should -Be 1, 2, 3, 4
    }

    It 'refuses in <_> too' -ForEach 'Set-RdbRecord T -Set @{ Mail = "x" }', '@{ Id = 1 } | Sync-RdbRecord T -RemoveMissing' {
        $command = "$_ -Where { `$_.Off }"

        Assert-Error InvalidFilter 'hardly mean' { Get-Outcome $command }
    }

    It 'changes <Expected> by <Filter>, with <Warnings> warnings' -ForEach @(
        @{ Filter = '$_.Due -lt $cutoff'; Expected = '1 4'; Warnings = 0 }
        @{ Filter = '$_.Off -and $_.Id -eq 1'; Expected = '1'; Warnings = 0 }
        @{ Filter = '$_.Land'; Expected = '1 2 3 4'; Warnings = 0 }
        @{ Filter = '-not $_.Off'; Expected = '4'; Warnings = 1 }
        @{ Filter = '$_.Size -gt "50"'; Expected = '1'; Warnings = 1 }
        @{ Filter = '$_.Seen -isnot [string] -and $_.Seen -lt $cutoff'; Expected = '1 4'; Warnings = 1 }
    ) {
        $outcome = Get-Outcome "Set-RdbRecord T { $Filter } -Set @{ Code = { `$_.Code } } -PassThru"

        $outcome.Ids, $outcome.Warnings.Count | Should -Be $Expected, $Warnings
    }

    It 'says nothing of <_>' -ForEach @(
        '$_.Mail', '-not $_.Mail', '$_.Ram', '$_.Off -eq $true', '$_.Off -and $_.Off -ne "False"', '"$($_.Off)".Length', '$_.Up -eq $true'
        '$_.Code -gt "50"', '$_.V -gt "1.0"', '$_.Land -lt "M"', '$_.Ram -lt 50', '$_.Ram -eq "unknown"', '$_.Ram -is [string] -or $_.Ram -gt 50'
    ) {
        $outcome = Get-Outcome "Get-RdbRecord T { $_ }"

        $outcome.Warnings | Should -BeNullOrEmpty
    }

    It 'warns in <_>' -ForEach @(
        'Measure-RdbRecord T { $_.Off }', 'Export-RdbCsv T t.csv -Where { $_.Off }', 'Join-RdbRecord U T Id -Where { $_.Off -and $_.Id -lt 3 }'
        'Join-RdbRecord T U Id -LeftWhere { $_.Off }', 'Get-RdbRecord (Join-RdbRecord U T Id -Where { $_.Off } -AsView)'
        'Get-RdbRecord (Join-RdbRecord U T Id -Property Id, @{ n = "Down"; e = "Off" } -AsView) { $_.Down }'
    ) {
        $outcome = Get-Outcome $_

        $outcome.Warnings | Should -HaveCount 1
        $outcome.Warnings | Should -BeLike "*holds the text 'False'*"
    }

    It "runs a side's filter only once for each record" {
        $seen = [Collections.Generic.HashSet[int]]::new()

        $outcome = Get-Outcome 'Join-RdbRecord T U Id -LeftWhere { $seen.Add($_.Id) } -Where { $_.Off }'

        $outcome.Ids | Should -Be '1 2'
    }

    It 'reads no further than the start of a column of ordinary text, unless the command writes' {
        @(1..60 | ForEach-Object { @{ Id = $_; Mail = "u$_@x" } }) + @{ Id = 61; Mail = 'False' } | Add-RdbRecord Late -Create

        (Get-Outcome 'Get-RdbRecord Late { $_.Mail } -First 1').Warnings | Should -BeNullOrEmpty
        Assert-Error InvalidFilter 'Id = 61' { Remove-RdbRecord Late { $_.Mail } -WarningAction Ignore }
    }
}
