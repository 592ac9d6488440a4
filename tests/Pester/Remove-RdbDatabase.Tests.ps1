BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Remove-RdbDatabase' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Close-RdbDatabase $db; Pop-Location }

    It 'removes an open database and its folder, and leaves no default' {
        Remove-RdbDatabase $db.Path -WhatIf
        Remove-RdbDatabase $db.Path
        'db' | Should -Not -Exist
        $db.IsOpen | Should -BeFalse
        Assert-Error DatabaseNotFound 'No database is open' { Get-RdbTable }
        Assert-Error DatabaseNotFound '-IfExists' { Remove-RdbDatabase $db.Path }
        Remove-RdbDatabase $db.Path -IfExists
    }

    It 'deletes only its own files, damaged or not' -Tag Embedded {
        Close-RdbDatabase $db
        'notes.txt', 'table-1.rdb' | ForEach-Object { Set-Content "db/$_" 'mine' }
        Remove-Item db/database.wal
        Remove-RdbDatabase db
        Set-Content db/database.wal "another program's"
        Assert-Error DatabaseNotFound 'no database' { Remove-RdbDatabase db }
        (Get-ChildItem db).Name | Should -Be database.wal, notes.txt, table-1.rdb
    }

    It 'waits for a writer, and is refused in a transaction or through a handle that only reads' {
        $writer = Start-Child 'Use-RdbTransaction -Database db { [Console]::WriteLine("locked"); $null = [Console]::ReadLine() }'
        $null = $writer.StandardOutput.ReadLine()
        try { Assert-Error DatabaseBusy 'still being written' { Remove-RdbDatabase $db.Path -TimeoutSeconds 0.1 } } finally { $writer.StandardInput.WriteLine(); $writer | Receive-Child }
        Assert-Error DatabaseBusy 'transaction' { Use-RdbTransaction { Remove-RdbDatabase $db.Path } }
        Assert-Error ReadOnly 'ReadOnly' { Remove-RdbDatabase (Open-RdbDatabase $db.Path -ReadOnly -NoDefault) }
        @(Get-RdbRecord Hosts).Count | Should -Be 3
        Close-RdbDatabase $db.Path
    }
}
