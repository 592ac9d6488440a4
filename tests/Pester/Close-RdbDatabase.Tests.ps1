BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Close-RdbDatabase' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'lets go of every file' -Tag Embedded -Skip:(-not $IsLinux) {
        Get-OpenFile $db.Path | Should -Not -BeNullOrEmpty
        Close-RdbDatabase
        Get-OpenFile $db.Path | Should -BeNullOrEmpty
    }

    It 'leaves a folder that can be copied' -Tag Embedded {
        Close-RdbDatabase $db
        Copy-Item db copy -Recurse
        (Get-Item copy/database.wal).Length | Should -BeLessThan 100
        @(Get-RdbRecord Hosts -Database copy).Count | Should -Be 3
    }

    It 'makes the handle unusable, and can be repeated' {
        Close-RdbDatabase $db
        Close-RdbDatabase $db
        $db.IsOpen | Should -BeFalse
        Assert-Error DatabaseNotFound 'closed' { Get-RdbTable -Database $db }
        Invoke-Child '$null = Open-RdbDatabase db; Close-RdbDatabase; try { Get-RdbTable } catch { "$_" }' | Should -BeLike '*call Open-RdbDatabase*'
    }

    It 'brings back the default before it, which a module need not even disturb' {
        $inner = Open-RdbDatabase -InMemory
        $private = Open-RdbDatabase (Get-Place private) -Create -NoDefault
        New-RdbTable Inner @{ A = 'int' }
        Get-RdbTable -Database $private | Should -BeNullOrEmpty
        Close-RdbDatabase $private
        (Get-RdbTable).Name | Should -Be Inner
        Close-RdbDatabase
        "$($inner.IsOpen) $((Get-RdbTable).Name)" | Should -Be 'False Hosts'
    }

    It 'is refused inside a transaction' {
        Assert-Error DatabaseBusy 'transaction' { Use-RdbTransaction { Close-RdbDatabase } }
    }
}
