BeforeAll {
    . $PSScriptRoot/Common.ps1
    . $PSScriptRoot/Nights.ps1
}

Describe 'Script blocks mean what they say' {
    BeforeEach {
        $db = Enter-Database
        'Id,Site,Expires,Ver', '1,a,2001-05-01,9.20', '2,b,2099-05-01,23.1', '3,a,never,10.0' | ConvertFrom-Csv |
            Add-RdbRecord T -Create -PrimaryKey Id -ColumnType @{ Expires = 'string'; Ver = 'string' }
    }

    AfterEach { Exit-Database $db }

    Context 'A value that a method fills in' {
        It 'is read for each record in <_>' -ForEach @(
            '[datetime]::TryParse($_.Expires, $d) -and $d.Value -lt (Get-Date)'
            '[datetime]::TryParse($_.Expires, ($d)) -and $same.Value -lt (Get-Date)'
            '[datetime]::TryParse($_.Expires, $box.Ref) -and $box.Ref.Value.Year -lt 2020'
            '[datetime]::TryParse($_.Expires, $refs[$_.Id % 2]) -and $d.Value -lt (Get-Date)'
            '[convert]::ToBase64CharArray([byte[]](4 * $_.Id), 0, 1, $letters, 0) -and $letters[0] -eq ''B'''
        ) {
            [ref]$d = [datetime]::MinValue
            $same, $box, $refs, $letters = $d, @{ Ref = $d }, @($d, $d), [char[]]'BBBB'

            Remove-RdbRecord T ([scriptblock]::Create($_))

            (Get-RdbRecord T -OrderBy Id).Id | Should -Be 2, 3
        }

        It 'is read for each record by -Set and -Property' {
            [ref]$d = [datetime]::MinValue
            Add-RdbColumn T Due datetime

            Set-RdbRecord T { [datetime]::TryParse($_.Expires, $d) } -Set @{ Due = { $d.Value } }

            (Get-RdbRecord T -Key 1, 2).Due.Year | Should -Be 2001, 2099
            (Get-RdbRecord T { [datetime]::TryParse($_.Expires, $d) } -Property @{ n = 'Y'; e = { $d.Value.Year } }).Y | Should -Be 2001, 2099
        }

        It 'is read for each record by a filter, when -Set fills it in' {
            [ref]$last = 0

            Set-RdbRecord T { $last.Value -lt 2 } -Set @{ Site = { "$([int]::TryParse("$($_.Id)", $last))" } }

            (Get-RdbRecord T -OrderBy Id).Site | Should -Be 'True', 'True', 'a'
        }

        It 'leaves a plain read its index' {
            $row = [pscustomobject]@{ Id = 2 }

            (Get-RdbRecord T { $_.Id -eq $row.Id } -Explain).Index | Should -Not -BeNullOrEmpty
        }
    }

    Context 'A variable that a calculated property assigns' {
        It 'is new for each record, and unseen by the caller, with <_>' -ForEach 'no more', '-ErrorAction Stop', '-ErrorVariable unused' {
            $label = 'none'
            $block = { if ($_.Id -eq 1) { $label = Write-Output HQ }; $label }
            $get = [scriptblock]::Create("Get-RdbRecord T @args $($_ -replace '^no more')")

            (. $get -Property @{ n = 'L'; e = $block }).L | Should -Be 'HQ', 'none', 'none'
            (. $get -OrderBy $block -Descending).Id | Should -Be 2, 3, 1
            (Measure-RdbRecord T -GroupBy $block).ForEach({ $_.Count }) | Should -Be 1, 2
            $label | Should -Be 'none'
        }
    }

    It 'sorts by the column when a calculated property has its name, and shows how to ask for either order' {
        $version = @{ n = 'Ver'; e = { [version]$_.Ver } }

        $warnings = @(Get-Warning { Get-RdbRecord T -Property Id, $version -OrderBy Ver })

        ($warnings -like '*both a column*give { `[version`]$_.Ver } in place*give { $_.Ver }.').Count | Should -Be 1
        (Get-RdbRecord T -Property Id, $version -OrderBy Ver -WarningAction Ignore).Id | Should -Be 3, 2, 1
        (Get-RdbRecord T -Property Id, $version -OrderBy { [version]$_.Ver } -WarningAction Stop).Id | Should -Be 1, 3, 2
    }
}
