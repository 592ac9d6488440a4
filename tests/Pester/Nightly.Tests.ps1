BeforeAll {
    . $PSScriptRoot/Common.ps1
    . $PSScriptRoot/Nights.ps1
}

Describe 'A nightly sync' {
    BeforeEach { $db = Enter-Database }
    AfterEach { Exit-Database $db }

    Context 'An export that was cut short' {
        BeforeAll { function New-Row([int]$Count) { 1..$Count | ForEach-Object { @{ Id = $_; Site = $_ % 2 } } } }
        BeforeEach { New-Row 40 | Add-RdbRecord T -Create -PrimaryKey Id }

        It 'changes nothing when 5 of 40 records would go under -MaxRemoved <_>' -ForEach 4, '4', 0, '12%', '12.4 %' {
            $limit = $_
            $rows = @(New-Row 35) + @{ Id = 99; New = 1 }

            Assert-Error TooManyRemoved '5 records*Nothing was changed' { $rows | Sync-RdbRecord T -RemoveMissing -AddColumn -MaxRemoved $limit -Force }

            (Get-RdbTable T | ForEach-Object { $_.RecordCount, $_.Columns.Count }) | Should -Be 40, 2
        }

        It 'removes 5 of 40 under -MaxRemoved <_>' -ForEach 5, '12.5%', 1e3 {
            (New-Row 35 | Sync-RdbRecord T -RemoveMissing -MaxRemoved $_).Removed | Should -Be 5
        }

        It 'takes a percentage of what -Where covers' {
            $rows = New-Row 34 | Where-Object Site -EQ 0

            Assert-Error TooManyRemoved '3 records of 20' { $rows | Sync-RdbRecord T -Where @{ Site = 0 } -RemoveMissing -MaxRemoved '10%' }
        }

        It 'refuses the limit <_>' -ForEach -1, 0.1, 'many', '101%', '%' {
            $limit = $_

            Assert-Error InvalidValue 'is not a limit' { New-Row 40 | Sync-RdbRecord T -RemoveMissing -MaxRemoved $limit }
        }

        It 'warns before the commit when over half go, unless there is a limit' {
            { New-Row 19 | Sync-RdbRecord T -RemoveMissing -WarningAction Stop 3>$null } | Should -Throw '*21 records*over half*-MaxRemoved*'

            (New-Row 20 | Sync-RdbRecord T -RemoveMissing -WarningAction Stop).Removed | Should -Be 20
            (New-Row 1 | Sync-RdbRecord T -RemoveMissing -WarningAction Stop -MaxRemoved '100%').Removed | Should -Be 19
        }
    }

    Context 'A row that lacks a property which other rows have' {
        BeforeEach {
            New-RdbTable T ([ordered]@{ id = 'long'; ip = @{ Type = 'string'; Default = 'dhcp' }; owner = 'string' }) -PrimaryKey id
            Add-RdbRecord T @{ id = 1; ip = 'a'; owner = 'IT' }, @{ id = 2; ip = 'b' }
            $rows = '{"id":1}', '{"id":2,"ip":"b"}', '{"id":3}' | ForEach-Object { ConvertFrom-Json $_ }
        }

        It 'keeps the old value in <_>-RdbRecord, with a warning' -ForEach 'Sync', 'Compare' {
            $command = "$_-RdbRecord"

            Get-Warning { $rows | & $command T } | Should -BeLike "*lack the column 'ip', *-ClearMissing*"

            (Get-RdbRecord T -Key 1).ip | Should -Be 'a'
        }

        It 'is null there with -ClearMissing, which leaves alone what no row has' {
            ($rows | Compare-RdbRecord T -ClearMissing -WarningAction Stop).Change | Should -Be 'Changed', 'Added'

            $null = $rows | Sync-RdbRecord T -ClearMissing -WarningAction Stop

            Get-RdbRecord T -OrderBy id | Format-Row | Should -Be '1,null,IT 2,b,null 3,null,null'
        }

        It 'is warned of with -ClearMissing and -AddColumn on the night that no row has it any more' {
            $nightly = @{ Create = $true; Key = 'id'; AddColumn = $true; ClearMissing = $true }
            $null = [pscustomobject]@{ id = 1; error = 'disk' } | Sync-RdbRecord Checks @nightly

            Get-Warning { [pscustomobject]@{ id = 1 } | Sync-RdbRecord Checks @nightly } | Should -BeLike "*'error'*Select-Object*"
            $null = [pscustomobject]@{ id = 1 } | Select-Object id, error | Sync-RdbRecord Checks @nightly

            Get-Row Checks | Should -Be '1,null'
        }

        It 'is not warned of where no old value stays, or the column is excluded' {
            Get-Warning { $rows | Sync-RdbRecord T -ExcludeProperty ip } | Should -BeNullOrEmpty
            Set-RdbRecord T -Key 1, 3 -Set @{ ip = $null }

            Get-Warning { $rows | Sync-RdbRecord T } | Should -BeNullOrEmpty
        }
    }

    It 'goes by the instant where one time is local and the other in UTC' -Skip:([Environment]::OSVersion.Platform -ne 'Unix') {
        $script = @'
$null = Open-RdbDatabase db
$local = ([datetime]'2025-06-01T13:00:00Z').ToLocalTime()
$sameInstant, $sameClock = $local.ToUniversalTime(), [datetime]::SpecifyKind($local, 'Utc')
Add-RdbRecord T @{ Id = 1; At = $local; Info = @{ At = $local } } -Create -PrimaryKey Id
foreach ($time in $sameInstant, $sameClock, [datetime]::SpecifyKind($local, 'Unspecified')) {
    $row = @{ Id = 1; At = $time; Info = @{ At = $time } }
    "$(($row | Compare-RdbRecord T).Columns | Sort-Object)|$(($row | Compare-RdbRecord T -Key At).Change | Sort-Object)"
}
(@{ Id = 1; At = $sameClock } | Sync-RdbRecord T -WarningAction Ignore).Changed
(@{ Id = 1; At = $sameClock.ToLocalTime() } | Sync-RdbRecord T -Key At -RemoveMissing).Unchanged
'@

        Invoke-Child $script @{ TZ = 'Europe/Oslo' } | Should -Be '|', 'At Info|Added Missing', '|', '1', '1'
    }

    Context '-SkipInvalid' {
        BeforeAll {
            function Sync-Skipping([string]$Rows, [hashtable]$With = @{}) {
                Set-File n.csv "Id,Ram,Mail\n$Rows"
                $quietly = @{ ErrorAction = 'SilentlyContinue'; WarningAction = 'SilentlyContinue' }
                $result = Sync-RdbRecord T n.csv -RemoveMissing -SkipInvalid @With @quietly -ErrorVariable errors -WarningVariable warnings
                @{ Result = $result; Errors = @($errors); Warnings = @($warnings) }
            }
            function Format-Count { $input | Select-Object Added, Changed, Removed, Unchanged, Rejected | Format-Row }
        }
        BeforeEach { $null = Sync-Night 'Id,Ram,Mail\n1,8,a\n2,8,b\n3,8,c' }

        It 'keeps the record of a row that <Fault>, and does the rest' -ForEach @(
            @{ Fault = 'has a bad cell'; Row = '2,lots,b'; Id = 'InvalidValue' }
            @{ Fault = 'is too short'; Row = '2,16'; Id = 'MalformedCsv' }
            @{ Fault = 'is too long'; Row = '2,16,b,x'; Id = 'MalformedCsv' }
            @{ Fault = 'fails a check'; Row = '2,0,b'; Id = 'ConstraintViolation' }
            @{ Fault = 'takes a unique value'; Row = '2,16,a'; Id = 'DuplicateKey' }
        ) {
            Add-RdbConstraint T -Check { $_.Ram -gt 0 }
            Add-RdbConstraint T -UniqueKey Mail

            $night = Sync-Skipping "1,16,a\n$Row\n4,8,d"

            $night.Result | Format-Count | Should -Be '1,1,1,0,1'
            $night.Errors.FullyQualifiedErrorId | Should -BeLike "$Id,*"
            "$($night.Errors)" | Should -BeLike 'n.csv, line 3*left out*'
            $night.Errors.TargetObject.Id | Should -Be '2'
            Get-RdbRecord T -OrderBy Id | Format-Row | Should -Be '1,16,a 2,8,b 4,8,d'
        }

        It 'removes nothing while the row <_> hides its key' -ForEach '2x,8,b', ',8,b', '2', '9,8' {
            $night = Sync-Skipping "1,16,a\n$_"

            $night.Result | Format-Count | Should -Be '0,1,0,0,1'
            $night.Warnings | Should -BeLike '*2 records*not be taken for missing*'
            (Measure-RdbRecord T).Count | Should -Be 3
        }

        It 'takes the first of two rows with one key' {
            $night = Sync-Skipping '1,16,a\n2,8,b\n1,32,a\n3,8,c'

            "$($night.Errors)" | Should -BeLike 'n.csv, line 4*also in*line 2*'
            (Get-RdbRecord T -Key 1).Ram | Should -Be 16
        }

        It 'lets two rows swap a unique value' {
            Add-RdbConstraint T -UniqueKey Mail

            (Sync-Skipping '1,8,b\n2,8,a\n3,lots,c').Result | Format-Count | Should -Be '0,2,0,0,1'
        }

        It 'leaves out rows that refer to nothing, and those that refer to them' {
            Set-RdbRecord T -All -Set @{ Ram = 1 }
            Add-RdbConstraint T -ForeignKey Ram -References T

            $night = Sync-Skipping '1,1,a\n2,1,b\n3,7,c\n4,5,d\n5,9,e\n6,2,f' @{ PassThru = $true }

            $night.Errors.TargetObject.Id | Should -Be 3, 4, 5
            $night.Result | ForEach-Object { "$($_.Change) $($_.After.Mail)" } | Should -Be 'Added f'
        }

        It 'counts the same under -WhatIf, and changes nothing' {
            Add-RdbConstraint T -Check { $_.Ram -gt 0 }

            (Sync-Skipping '1,16,a\n2,0,b' @{ WhatIf = $true }).Result | Format-Count | Should -Be '0,1,1,0,1'

            Get-RdbRecord T -OrderBy Id | Format-Row | Should -Be '1,8,a 2,8,b 3,8,c'
        }

        It 'does the same for piped rows in a comparison' {
            $rows = @{ Id = 1; Ram = 'lots' }, @{ Id = 2; Ram = 16 }

            $changes = $rows | Compare-RdbRecord T -SkipInvalid -ErrorAction SilentlyContinue -ErrorVariable errors

            $changes | ForEach-Object { "$($_.Change) $($_.Key)" } | Should -Be 'Changed 2', 'Missing 3'
            $errors.TargetObject.Ram | Should -Be 'lots'
        }
    }

    It 'warns when a column gets both local times and times in UTC, until it compares them by the instant' -Skip:([Environment]::OSVersion.Platform -ne 'Unix') {
        $script = @'
$null = Open-RdbDatabase db
$utc = [datetime]::new(2026, 1, 5, 10, 0, 0, [DateTimeKind]::Utc)
$earlier = @{ Id = 2; At = $utc.AddMinutes(-30).ToLocalTime() }
Add-RdbRecord T @{ Id = 1; At = $utc } -Create -PrimaryKey Id
"$(Add-RdbRecord T $earlier 3>&1)" -like '*both local times and times in UTC*-Type datetimeoffset*'
Set-RdbColumn T At -Type datetimeoffset
Add-RdbRecord T $earlier -OnConflict Update -WarningAction Stop
(Get-RdbRecord T -OrderBy At).Id
'@

        Invoke-Child $script @{ TZ = 'Europe/Oslo' } | Should -Be 'True', '2', '1'
    }

    It 'says that -Natural cannot order versions that were taken for decimals' {
        $null = Sync-Night 'Id,Version\n1,3.9\n2,3.11'

        Get-Warning { Measure-RdbRecord T -Property Version -Maximum -Natural } | Should -BeLike '*holds numbers*-Type string*'
        Set-RdbColumn T Version -Type string

        (Get-RdbRecord T -OrderBy Version -Natural -WarningAction Stop).Version | Should -Be '3.9', '3.11'
    }
}
