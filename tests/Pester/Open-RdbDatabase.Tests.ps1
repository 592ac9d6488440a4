BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Open-RdbDatabase' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'creates nothing unless told' {
        Assert-Error DatabaseNotFound '-Create' { Open-RdbDatabase (Get-Place missing) }
        Assert-Error DatabaseNotFound 'missing' { Get-RdbRecord Hosts -Database (Get-Place missing) }
        './missing' | Should -Not -Exist
    }

    It 'gives an empty stand-in for a database that -WhatIf does not make' {
        $preview = Open-RdbDatabase (Get-Place missing) -Create -WhatIf
        (@{ a = 1 } | Sync-RdbRecord T -Key a -Create -Database $preview -WhatIf).Added | Should -Be 1
        './missing' | Should -Not -Exist
    }

    It 'leaves no default database after it fails' {
        try { Open-RdbDatabase (Get-Place typo) } catch { $null = $_ }
        Assert-Error DatabaseNotFound '-Database' { Remove-RdbRecord Hosts -All }
    }

    It 'keeps databases in memory apart, and off the disk' {
        $one, $two = (Open-RdbDatabase -InMemory), (Open-RdbDatabase -InMemory)
        Add-RdbRecord T @{ a = 1 } -Create -Database $one
        Get-RdbTable | Should -BeNullOrEmpty
        (Get-RdbRecord T -Database $one).a | Should -Be 1
        Get-ChildItem | Where-Object Name -NE db | Should -BeNullOrEmpty
        $one, $two | Close-RdbDatabase
    }

    It 'refuses writes through a read-only handle' {
        $null = Open-RdbDatabase $db.Path -ReadOnly
        Assert-Error ReadOnly '-ReadOnly' { Remove-RdbRecord Hosts -All }
        Assert-Error ReadOnly '-ReadOnly' { Get-RdbRecord Hosts | Remove-RdbRecord }
        @(Get-RdbRecord Hosts).Count | Should -Be 3
    }

    It 'reads a folder that cannot be written, with commits in its log and no lock files' -Tag Embedded -Skip:(-not $IsLinux) {
        Get-ChildItem db -Exclude *.lock | Copy-Item -Destination (New-Item frozen -ItemType Directory)
        chmod -R a-w frozen
        try {
            # Permissions bind root only once it has given up the capability to override them.
            $program, $arguments = @(if ((id -u) -eq '0') { 'setpriv', '--bounding-set=-dac_override' }) + (Get-PowerShellCommand)
            $script = "Import-Module '$module'; `$null = Open-RdbDatabase frozen -ReadOnly; (Get-RdbRecord Hosts).Count; try { Remove-RdbRecord Hosts -All -Database frozen } catch { `$_.Exception.ErrorId }"
            & $program @arguments -Command $script | Should -Be '3', 'ReadOnly'
            Get-ChildItem frozen/*.lock | Should -BeNullOrEmpty
        }
        finally { chmod -R u+w frozen }
    }

    It 'blocks nobody while idle, and sees what others commit' {
        Invoke-Child 'Remove-RdbRecord Hosts -Key a -Database db -TimeoutSeconds 0; Add-RdbColumn Hosts Os string -Database db'
        Get-Row Hosts | Should -BeExactly 'b,ber,16,null c,OSL,null,null'
    }

    It 'follows a folder that was replaced while it was idle' -Tag Embedded {
        Backup-RdbDatabase -Destination backup
        Remove-RdbRecord Hosts -All
        Remove-Item db -Recurse
        Rename-Item backup db
        @(Get-RdbRecord Hosts).Count | Should -Be 3
    }
}
