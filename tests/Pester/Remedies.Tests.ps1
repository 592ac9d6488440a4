BeforeAll {
    . $PSScriptRoot/Common.ps1
    . $PSScriptRoot/Damage.ps1

    function Invoke-Night([int]$Ram) {
        $null = 1..900 | ForEach-Object { [ordered]@{ Name = "pc$_"; Ram = $Ram; Notes = 'n' * (5000 * ($_ -eq 1)) } } |
            Sync-RdbRecord Hosts -Create -Key Name -RemoveMissing -Database db
        Enable-RdbHistory Hosts -KeepDays 30 -Database db
        $null = Get-RdbRecord Hosts -Key pc1 -Database db
        $null = Get-RdbHistory Hosts -Database db
    }

    function Get-FileOf([string]$Table) { "db/$((Get-RdbTable -System -Database db | Where-Object Name -EQ $Table).FileName)" }

    function Set-DamageIn([string]$Table, [string]$Kind) {
        Set-Damage (Get-FileOf $Table) @(Get-RdbPage $Table -Database db | Where-Object Kind -EQ $Kind)[0].Page
    }
}

Describe 'The message about damage' -Tag Embedded {
    BeforeEach {
        Push-Location -LiteralPath (New-Folder)
        New-RdbDatabase db
        1..2 | ForEach-Object { Invoke-Night $_ }
        Backup-RdbDatabase db backup
    }
    AfterEach { Pop-Location }

    It 'leads back to a running job after <Damage>' -ForEach @(
        @{ Damage = 'Set-DamageIn Hosts Data' }, @{ Damage = 'Set-DamageIn Hosts Overflow' }, @{ Damage = 'Set-Damage (Get-FileOf Hosts) -1' }
        @{ Damage = 'Remove-Item (Get-FileOf Hosts)' }, @{ Damage = 'Set-Damage (Get-FileOf RdbCommits) 0' }
        @{ Damage = 'Set-Damage (Get-FileOf RdbHistories) 0' }, @{ Damage = 'Set-Damage (Get-FileOf RdbHistory5) 0' }
        @{ Damage = 'Set-Damage (Get-FileOf Tables) -1' }, @{ Damage = 'Set-Damage (Get-FileOf Tables) 0' }
        @{ Damage = 'Set-Damage (Get-FileOf Columns) 0' }, @{ Damage = 'Set-Damage (Get-FileOf RdbIndexes) 0' }
        @{ Damage = 'Remove-Item db/database.wal' }, @{ Damage = 'Set-Content db/database.wal ("x" * 9000)' }
    ) {
        Invoke-Expression $Damage
        $message = try { Invoke-Night 3 } catch { "$_" }

        $message -match "run (Repair-RdbDatabase '.*?' '.*?')\..*run (Restore-RdbDatabase '.*?' '.*?')," | Should -BeTrue -Because $message
        $repair, $restore = $Matches[1, 2]
        if ((Invoke-Expression "$repair -WarningAction Ignore").Problems -like '*-SchemaFrom*') {
            Remove-RdbDatabase db-repaired
            $null = Invoke-Expression "$repair -SchemaFrom backup"
        }
        Invoke-Expression "$restore -Force"

        Invoke-Night 4
        (Measure-RdbRecord Hosts @{ Ram = 4 } -Database db).Count | Should -Be 900
        (Test-RdbDatabase db).IsValid | Should -BeTrue
    }

    It 'names Optimize-RdbDatabase for a page of an index, which then loses nothing' {
        Set-DamageIn Hosts IndexLeaf
        Assert-Error DatabaseCorrupt 'holds no records. Optimize-RdbDatabase' { Get-RdbRecord Hosts -Key pc1 -Database db }
        (Test-RdbDatabase db).Problems | Should -BeLike '*holds no records. Optimize-RdbDatabase*'
        Optimize-RdbDatabase db
        @(Get-RdbHistory Hosts -Database db).Count | Should -Be 900
        (Test-RdbDatabase db).IsValid | Should -BeTrue
    }

    It 'does not name it for a page with records' {
        Set-DamageIn Hosts Overflow
        (Test-RdbDatabase db).Problems | Should -Not -BeLike '*Optimize*'
    }
}
