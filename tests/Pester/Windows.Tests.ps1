BeforeDiscovery { $onWindows = [IO.Path]::DirectorySeparatorChar -eq '\' }
BeforeAll {
    . $PSScriptRoot/Common.ps1

    # Holds a file as another program would, and lets go after a while unless told to keep it.
    function Lock-File([string]$Name, [IO.FileShare]$Share, [switch]$Keep) {
        $stream = [IO.File]::Open((Join-Path $PWD.ProviderPath $Name), 'Open', 'Read', $Share)
        if ($Keep) { return $stream }
        $null = [powershell]::Create().AddScript({ param($held) Start-Sleep -Milliseconds 700; $held.Dispose() }).AddArgument($stream).BeginInvoke()
    }
}

Describe 'A database that was never closed, <_> time' -Tag Embedded -ForEach 'first', 'second' {
    It 'starts empty on the test drive' {
        $null = Open-RdbDatabase $TestDrive/db -Create
        Add-RdbRecord T @{ Id = 1 } -Create -PrimaryKey Id
        (Get-RdbRecord T).Id | Should -Be 1
    }
}

Describe 'Files' -Tag Embedded {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'go whole when an idle database is deleted, and later commits stay' {
        foreach ($round in 1, 2) {
            Remove-Item db -Recurse
            $null = Open-RdbDatabase db -Create
            Add-RdbRecord T @{ Id = $round } -Create
            Invoke-Child '(Get-RdbTable -Database db).Name; (Get-RdbRecord T -Database db).Id' | Should -Be 'T', $round
        }
    }

    It 'can be swapped for a backup while another process has them open and idle' {
        Backup-RdbDatabase -Destination backup
        $child = Start-Child '$null = Open-RdbDatabase db; Remove-RdbRecord Hosts -All; "idle"; $null = [Console]::ReadLine(); Add-RdbRecord Hosts @{ Name = "d" }'
        $child.StandardOutput.ReadLine() | Should -Be 'idle'
        Rename-Item db old
        Rename-Item backup db
        $child.StandardInput.WriteLine()
        $child | Receive-Child
        (Get-RdbRecord Hosts).Name | Should -Be 'a', 'b', 'c', 'd'
    }

    It 'include the null device, for an export' {
        $device = if ([IO.Path]::DirectorySeparatorChar -eq '\') { 'NUL' } else { '/dev/null' }
        "$(Export-RdbCsv Hosts $device -Verbose 4>&1)" | Should -BeLike '*3 records written*'
        (Get-ChildItem -Force).Name | Should -Be 'db'
    }

    Context 'that another program holds' -Skip:(-not $onWindows) {
        It 'are waited for: <File>, sharing <Share>' -ForEach @(
            foreach ($file in 'database.wal', 'table-0001.rdb', 'table-0005.rdb', 'write.lock') { 'Read', 'None' | ForEach-Object { @{ File = $file; Share = $_ } } }
        ) {
            Close-RdbDatabase
            Lock-File db/$File $Share
            Add-RdbRecord Hosts @{ Name = 'd'; Site = 'x' * 1MB } -Database db -WarningAction Stop
            Lock-File db/$File $Share
            Optimize-RdbDatabase db -WarningAction Stop
            @(Get-RdbRecord Hosts -Database db).Count | Should -Be 4
            'db/table-0005.rdb' | Should -Not -Exist
        }

        It 'are waited for by a reader' {
            Lock-File db/read.lock None
            @(Get-RdbRecord Hosts).Count | Should -Be 3
        }

        It 'can be read meanwhile, are reported when the time is up, and can be written afterwards' {
            $held = Lock-File db/database.wal Read -Keep
            try {
                @(Get-RdbRecord Hosts -TimeoutSeconds 0).Count | Should -Be 3
                Assert-Error DatabaseBusy 'Another program*database.wal*-TimeoutSeconds' { Remove-RdbRecord Hosts -All -TimeoutSeconds 0.1 }
            }
            finally { $held.Dispose() }
            Remove-RdbRecord Hosts -Key a
        }

        It 'are waited for by an export and an import' {
            Set-File h.csv old
            Lock-File h.csv Read
            Export-RdbCsv Hosts h.csv
            Lock-File h.csv None
            (Import-RdbCsv h.csv Copy).Added | Should -Be 3
        }

        It 'are written in place for a viewer that allows it, and stay whole for one that does not' {
            Set-File h.csv ('old' * 100)
            $viewer = Lock-File h.csv Read -Keep
            try { Assert-Error IOFailure 'Another program' { Export-RdbCsv Hosts h.csv -TimeoutSeconds 0.1 } } finally { $viewer.Dispose() }
            Get-FileText h.csv | Should -Be ('old' * 100)
            $viewer = Lock-File h.csv ReadWrite -Keep
            try { Export-RdbCsv Hosts h.csv -Property Name -TimeoutSeconds 0 } finally { $viewer.Dispose() }
            Get-FileText h.csv | Should -Be "Name`r`na`r`nb`r`nc`r`n"
            # Wine leaves a file rf*.tmp behind whenever a replacement is refused.
            (Get-ChildItem -Force).Name -notlike 'rf*.tmp' | Should -Be 'db', 'h.csv'
        }
    }

Describe 'The check of .NET Framework' {
    It 'refuses release <_>' -ForEach 0, 394802 {
        $release = $_
        Mock Get-ItemProperty { if ($release) { [pscustomobject]@{ Release = $release } } }
        { . $root/Assert-Framework.ps1 } | Should -Throw '*needs .NET Framework 4.7.1*'
    }

    It 'accepts 4.7.1' {
        Mock Get-ItemProperty { [pscustomobject]@{ Release = 461308 } }
        . $root/Assert-Framework.ps1 | Should -BeNullOrEmpty
    }
}
}
