BeforeAll {
    . $PSScriptRoot/Common.ps1
    . $PSScriptRoot/Damage.ps1
}

Describe 'A restore under a writer' -Tag Embedded -Skip:(-not $IsLinux) {
    BeforeEach {
        $db = Enter-Database
        Add-Host
        Add-RdbRecord Later @{ Id = 1 } -Create
        Backup-RdbDatabase -Destination backup
        Remove-Item db -Recurse
        Add-Host
        $fingerprint = Get-Fingerprint backup
    }
    AfterEach { Exit-Database $db }

    It 'fails <Work> after <Restore>, and leaves the restored files as they are' -ForEach @(
        foreach ($restore in 'mv db old; mv backup db', 'rm db/*; cp backup/* db/', 'cp backup/* db/') {
            foreach ($work in 'New-RdbTable New @{ a = "int" }', 'Remove-RdbRecord Hosts -All', 'Optimize-RdbDatabase') { @{ Restore = $restore; Work = $work } }
        }
    ) {
        Assert-Error IOFailure 'replaced' { Use-RdbTransaction { sh -c $Restore; Invoke-Expression $Work } }
        Get-Fingerprint db | Should -Be $fingerprint
        Get-Row Later | Should -Be 1
    }

    It 'deletes no restored file when a new table is rolled back' {
        { Use-RdbTransaction { New-RdbTable New @{ a = 'int' }; sh -c 'mv db old; mv backup db'; throw 'undo' } } | Should -Throw 'undo'
        Get-Fingerprint db | Should -Be $fingerprint
    }

    It 'fails a writer that was waiting for the lock' {
        $result = [Collections.Generic.List[string]]::new()
        {
            Use-RdbTransaction {
                $child = Start-Child 'try { New-RdbTable New @{ a = "int" } -Database db -TimeoutSeconds 200 } catch { $_.Exception.ErrorId }'
                while (-not $child.HasExited -and (sh -c 'flock -n db/queue.lock echo free')) { Start-Sleep -Milliseconds 50 }
                sh -c 'mv db old; mv backup db'
                $result.Add(($child | Receive-Child))
            }
        } | Should -Throw '*replaced*'
        $result | Should -Be 'IOFailure'
        Get-Fingerprint db | Should -Be $fingerprint
    }
}
