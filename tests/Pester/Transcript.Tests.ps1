BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Input that can be read only once, under a transcript' {
    BeforeEach {
        $db = Enter-Database
        $table = [Data.DataTable]::new()
        $null = $table.Columns.Add('Id', [int])
        1..30 | ForEach-Object { $null = $table.Rows.Add($_) }
        Add-RdbRecord T $table -Create -PrimaryKey Id
        $null = Start-Transcript (Join-Path $PWD.ProviderPath transcript.txt)
    }
    AfterEach {
        $null = Stop-Transcript
        Exit-Database $db
    }

    It 'gives all its rows to <Command>' -ForEach @(
        @{ Command = 'Sync-RdbRecord T -InputObject $table.CreateDataReader() -RemoveMissing'; Target = 'T'; Count = 30 }
        @{ Command = 'Remove-RdbRecord T -InputObject $table.CreateDataReader()'; Target = 'T'; Count = 0 }
        @{ Command = ', $table.CreateDataReader() | Add-RdbRecord U -Create'; Target = 'U'; Count = 30 }
        @{ Command = 'Add-RdbRecord U $table.Rows.GetEnumerator() -Create'; Target = 'U'; Count = 30 }
        @{ Command = 'Get-RdbRecord T -InputObject (1..30).GetEnumerator() | Add-RdbRecord U -Create'; Target = 'U'; Count = 30 }
        @{ Command = 'Join-RdbRecord -Right T -On Id -InputObject $table.CreateDataReader() | Add-RdbRecord U -Create'; Target = 'U'; Count = 30 }
        @{ Command = '$table | & { Add-RdbRecord U $input -Create }'; Target = 'U'; Count = 30 }
    ) {
        $null = & ([scriptblock]::Create($Command))

        @(Get-RdbRecord $Target).Count | Should -Be $Count
    }
}
