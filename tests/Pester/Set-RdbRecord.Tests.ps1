BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Set-RdbRecord' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'sets values and runs script blocks on the record as it was' {
        Set-RdbRecord Hosts { $_.Site -eq 'osl' } -Set @{ Ram = { $_.Ram + 1 }; Site = { "$($_.Site)$($_.Ram)" } } | Should -BeNullOrEmpty
        Get-Row Hosts | Should -BeExactly 'a,osl8,9 b,ber,16 c,OSL,1'
    }

    It 'writes back only the properties that were edited' {
        $record = Get-RdbRecord Hosts -Key a
        Set-RdbRecord Hosts -Key a -Set @{ Site = 'tok' }
        $record.Ram = '32'
        $record | Set-RdbRecord -PassThru | Format-Row | Should -Be 'a,tok,32'
    }

    It 'does not write an edit again once it is committed' {
        $record = Get-RdbRecord Hosts -Key a
        $record.Ram = 32
        $record | Set-RdbRecord -WhatIf
        try { Use-RdbTransaction { $record | Set-RdbRecord; throw } } catch { $null = $_ }
        $record | Set-RdbRecord
        Set-RdbRecord Hosts -Key a -Set @{ Ram = { $_.Ram + 1 } }
        $record.Site = 'tok'
        $record | Set-RdbRecord -PassThru | Format-Row | Should -Be 'a,tok,33'
    }

    It 'notices an edit inside an array' {
        Add-RdbRecord T @{ Tags = 'x', 'y' } -Create
        $record = Get-RdbRecord T
        $record.Tags[0] = 'z'
        $record | Set-RdbRecord
        (Get-RdbRecord T).Tags | Should -Be 'z', 'y'
    }

    It 'warns when no piped record was edited, and its advice restores them' {
        $old = Get-RdbRecord Hosts
        Set-RdbRecord Hosts -All -Set @{ Ram = 0 }
        $old | Set-RdbRecord -WarningVariable warning -WarningAction SilentlyContinue
        "$warning" | Should -BeLike '*no piped record had been edited*Select-Object `* to Set-RdbRecord ''Hosts''*'
        $old | Select-Object * | Set-RdbRecord 'Hosts' -WarningAction Stop
        Get-Row Hosts | Should -BeExactly 'a,osl,8 b,ber,16 c,OSL,null'
    }

    It 'warns of what it does not save of a piped record' {
        $record = Get-RdbRecord Hosts -Key a | Add-Member Owner x -PassThru
        $record.Ram = 1
        "$($record | Set-RdbRecord -Set @{ Site = 'tok' } 3>&1)" | Should -BeLike "*edit in 'Ram'*without -Set*"
        "$($record | Set-RdbRecord 3>&1)" | Should -BeLike "*no column 'Owner'*Add-RdbColumn*"
        Get-RdbRecord Hosts -Key a | Format-Row | Should -Be 'a,tok,1'
    }

    It 'matches other objects by primary key' {
        [pscustomobject]@{ Name = 'B'; Ram = '64' } | Set-RdbRecord Hosts
        Get-RdbRecord Hosts -Key b | Format-Row | Should -BeExactly 'b,ber,64'
        Assert-Error RecordNotFound "Name = 'x'" { @{ Name = 'a'; Ram = 1 }, @{ Name = 'x'; Ram = 1 } | Set-RdbRecord Hosts }
        (Get-RdbRecord Hosts -Key a).Ram | Should -Be 8
    }

    It 'takes a decimal zero for the same value whatever its sign' {
        Add-RdbRecord T @{ Id = 1; Owed = -1.5d } -Create -PrimaryKey Id
        Enable-RdbHistory T
        Set-RdbRecord T -Key 1 -Set @{ Owed = { $_.Owed + 1.5d } } -PassThru | Set-RdbRecord -Set @{ Owed = '-0.0' } -IfUnchanged
        Set-RdbRecord T -Key 1 -Set @{ Owed = 0.0d }
        (Get-RdbHistory T).Summary | Should -BeExactly 'Owed: -1.5 -> 0.0'
    }

    It 'writes to the database that a piped record came from' {
        Copy-RdbTable -Destination (Get-Place other)
        Get-RdbRecord Hosts -Key a -Database (Get-Place other) | Set-RdbRecord -Set @{ Ram = 1 }
        (Get-RdbRecord Hosts -Key a).Ram, (Get-RdbRecord Hosts -Key a -Database (Get-Place other)).Ram | Should -Be 8, 1
    }

    It 'changes nothing if one value does not fit or a block fails' {
        Assert-Error InvalidValue "Name = 'b', column 'Ram': '1.6'" { Set-RdbRecord Hosts -Key b, c -Set @{ Ram = { $_.Ram / 10 } } }
        Assert-Error InvalidValue 'oops' { Set-RdbRecord Hosts -All -Set @{ Ram = { if ($_.Name -eq 'c') { throw 'oops' }; 1 } } }
        Assert-Error ColumnNotFound "'Ram'" { Set-RdbRecord Hosts -All -Set @{ Ram = { $_.Rma + 1 } } }
        Set-RdbRecord Hosts -All -Set @{ Ram = 0 } -WhatIf
        Get-Row Hosts | Should -BeExactly 'a,osl,8 b,ber,16 c,OSL,null'
    }

    It 'grows a text to a megabyte and back, under one id, and uses the space again' {
        $id = (Get-RdbRecord Hosts -Key a -IncludeRecordId).RecordId
        $sizes = foreach ($text in ('x' * 1MB), '0123456789', ('y' * 1MB), '0123456789') {
            Set-RdbRecord Hosts -RecordId $id -Set @{ Site = $text }
            (Get-RdbRecord Hosts -RecordId $id).Site -ceq $text | Should -BeTrue
            (Get-RdbTable Hosts).PageCount
        }
        if (-not $env:RDB_POSTGRES) { $sizes | Sort-Object -Unique | Should -HaveCount 1 }
    }

    It 'warns of records that matched only by being null' {
        Set-RdbRecord Hosts { $_.Ram -lt 10 } -Set @{ Site = 'x' } -WarningVariable warning -WarningAction SilentlyContinue
        "$warning" | Should -BeLike '1 record*null*'
    }

    It 'takes -SkipLocked with -First only' {
        Assert-Error InvalidFilter 'needs -First' { Set-RdbRecord Hosts -All -Set @{ Ram = 1 } -SkipLocked }
        (Set-RdbRecord Hosts -All -Set @{ Ram = 1 } -First 1 -OrderBy Name -SkipLocked -PassThru).Name | Should -Be a
    }
}
