BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Import-RdbCsv' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'makes a table named after the file, with the values that Add-RdbRecord would store' {
        Set-File t.csv 'Id,Size,When,On,Note\n1,1.50,2025-04-25,true,"a ""b"",\nc"\n2,,,,\n'
        Import-RdbCsv t.csv | Format-Row | Should -BeExactly 't,2,0,0,0'
        Import-Csv t.csv | Add-RdbRecord Piped -Create
        Get-Type t | Should -Be 'long,decimal,datetime,bool,string'
        Get-Row t | Should -BeExactly (Get-Row Piped)
    }

    It 'reads <Name>' -ForEach @(
        @{ Name = 'LF without a last line end'; Text = 'a,b\n1,\u00E9\n2,y' }
        @{ Name = 'CRLF'; Text = 'a,b\r\n1,\u00E9\r\n2,y\r\n' }
        @{ Name = 'CR'; Text = 'a,b\r1,\u00E9\r2,y\r' }
        @{ Name = 'mixed line ends'; Text = 'a,b\r\n1,\u00E9\r2,y\n' }
        @{ Name = 'semicolons'; Text = 'a;b\n1;\u00E9\n2;y' }
        @{ Name = 'tabs'; Text = 'a\tb\n1\t\u00E9\n2\ty' }
        @{ Name = 'pipes'; Text = 'a|b\n1|\u00E9\n2|y' }
        @{ Name = 'a sep= line'; Text = 'sep=:\na:b\n1:\u00E9\n2:y' }
        @{ Name = 'a #TYPE line'; Text = '#TYPE System.Object\n"a","b"\n"1","\u00E9"\n"2","y"' }
        @{ Name = 'blank lines, spaces and bare separators'; Text = '\na,b\n\n1,\u00E9\n  \n,\n2,y\n,,\n' }
        @{ Name = 'a separator ending every line'; Text = 'a,b,\n1,\u00E9,\n2,y,\n' }
        @{ Name = 'spaces around names and cells'; Text = ' a , b\n 1 , \u00E9 \n2, "y" ' }
    ) {
        Set-File t.csv $Text
        $null = Import-RdbCsv t.csv -WarningAction Stop
        (Get-RdbTable t).Columns.Name | Should -BeExactly 'a', 'b'
        Get-Row t | Should -BeExactly "1,$([char]0xE9) 2,y"
    }

    It 'reads <_> with a mark' -ForEach 'utf-8', 'utf-16', 'utf-16BE', 'utf-32', 'utf-32BE' {
        Set-File t.csv 'a;b\r\n1;\uD83D\uDE00' ([Text.Encoding]::GetEncoding($_))
        (Import-RdbCsv t.csv -PassThru).b | Should -BeExactly ([char]::ConvertFromUtf32(0x1F600))
    }

    It 'refuses bytes that are not UTF-8, until told they are <Encoding>' -ForEach @(@{ Encoding = 1252; Text = '\u20AC\u00F8' }, @{ Encoding = 'shift_jis'; Text = '\u65E5\u8868' }) {
        Set-File t.csv "a\nx\n$Text" ([Text.Encoding]::GetEncoding($Encoding))
        Assert-Error MalformedCsv 'line 3*-Encoding' { Import-RdbCsv t.csv }
        (Import-RdbCsv t.csv -Encoding $Encoding -PassThru)[1].a | Should -BeExactly ([regex]::Unescape($Text))
    }

    It 'keeps quoted spaces, and all with -NoTrim' {
        Set-File t.csv 'a,b\n" x ", y '
        Import-RdbCsv t.csv A -PassThru | Format-Row | Should -BeExactly ' x ,y'
        Import-RdbCsv t.csv B -PassThru -NoTrim | Format-Row | Should -BeExactly ' x , y '
    }

    It 'refuses <Text>' -ForEach @(
        @{ Text = 'Id,Owner\n1,Lee, Ann'; Message = 't.csv, line 2*3 cells' }
        @{ Text = 'Id,Note\n1,"oops\n2,ok'; Message = 't.csv, line 2*never closed' }
        @{ Text = 'Id,Note\n1,"oops\n2,"ok"\n'; Message = 't.csv, line 2' }
        @{ Text = 'Id,Note\n1,"a\nb\r\nc"\n2\n'; Message = 'line 5*-AllowShortRow' }
        @{ Text = ''; Message = 'empty' }
    ) {
        Set-File t.csv $Text
        Assert-Error MalformedCsv $Message { Import-RdbCsv t.csv }
        (Get-RdbTable).Name | Should -Be 'Hosts'
    }

    It 'takes -SkipLines, -Header, -Delimiter, -ColumnType and -NullValue' {
        Set-File t.csv 'A "title\n1~n/a\n2~5'
        $null = Import-RdbCsv t.csv -SkipLines 1 -Header a, b -Delimiter '~' -ColumnType @{ a = 'varchar(3)' } -NullValue N/A
        (Get-Type t), (Get-Row t) | Should -Be 'varchar(3),long', '1,null 2,5'
    }

    It 'names the line of <Name> among numbers' -ForEach @(
        @{ Name = 'a totals row'; Text = 'Id,Ram\n1,8\n2,8\nTotal,16'; Line = 4 }
        @{ Name = 'a totals row under names'; Text = 'Host,Ram\na,8\nb,8\nTotal,16'; Line = 4 }
        @{ Name = 'a units row'; Text = 'Host,Ram\n,GB\na,8\nb,8'; Line = 2 }
        @{ Name = 'n/a'; Text = 'Ram\n8\nn/a\n8'; Line = 3 }
        @{ Name = '#DIV/0!'; Text = 'Ram\n8\n#DIV/0!\n8'; Line = 3 }
    ) {
        Set-File t.csv $Text
        $null = Import-RdbCsv t.csv -WarningVariable warning -WarningAction SilentlyContinue
        "$($warning[0])" | Should -BeLike "t.csv, line $Line*"
    }

    It 'starts again when a late row overturns a type' {
        Set-File t.csv "a,b\n$('1,2\n' * 5000)007,2.5"
        $null = Import-RdbCsv t.csv
        Get-Type t | Should -Be 'string,decimal'
        (Get-RdbTable t).RecordCount | Should -Be 5001
    }

    It 'matches columns by name' {
        Set-File t.csv 'RAM,name\n4,d'
        Import-RdbCsv t.csv Hosts -PassThru | Format-Row | Should -Be 'd,null,4'
    }

    It 'gives blank and repeated names new ones, with a warning' {
        Set-File t.csv ',Name,name\n0,a,b'
        $null = Import-RdbCsv t.csv -WarningVariable warning -WarningAction SilentlyContinue
        (Get-RdbTable t).Columns.Name | Should -BeExactly 'H1', 'Name', 'name_2'
        $warning.Count | Should -Be 1
    }

    It 'stores nothing for a bad cell, or the other rows with -SkipInvalid' {
        New-RdbTable T ([ordered]@{ Id = 'int'; Ram = 'int' })
        Set-File t.csv 'Id,Ram\n1,8\n2,lots\n3,16'
        Assert-Error InvalidValue "t.csv, line 3, column 'Ram': 'lots' is not an int. *Nothing was stored" { Import-RdbCsv t.csv }
        Import-RdbCsv t.csv -SkipInvalid -ErrorVariable errors -ErrorAction SilentlyContinue | Format-Row | Should -Be 'T,2,0,0,1'
        $errors[0].TargetObject | Format-Row | Should -Be '2,lots'
    }

    It 'counts updated and skipped rows, and commits in batches' {
        Set-File t.csv 'Name,Ram\na,1\nd,2\ne,x'
        Assert-Error InvalidValue 'with 2 rows, stay stored' { Import-RdbCsv t.csv Hosts -OnConflict Update -BatchSize 2 }
        Import-RdbCsv t.csv Hosts -OnConflict Skip -NullValue x | Format-Row | Should -Be 'Hosts,1,0,2,0'
        Import-RdbCsv t.csv Hosts -OnConflict Update -NullValue x | Format-Row | Should -Be 'Hosts,0,3,0,0'
    }

    It 'makes an empty table from a header alone' {
        Set-File t.csv 'a,b\n'
        (Import-RdbCsv t.csv).Added | Should -Be 0
        Get-Type t | Should -Be 'string,string'
    }

    It 'reads what Export-Csv writes in <_>' -ForEach 'en-US', 'en-GB', 'de-DE' {
        $rows = [pscustomobject]@{ a = 1234.5d; b = [datetime]'2025-04-03 13:02:03'; c = 1.5e-7; d = [datetimeoffset]'2025-04-25T01:00:00+02:00' },
            [pscustomobject]@{ a = -0.25d; b = [datetime]'2025-04-25'; c = 2.0; d = [datetimeoffset]'2025-04-03T13:00:00-05:00' }
        Use-Culture $_ { $rows | Export-Csv t.csv -UseCulture -NoTypeInformation -Encoding UTF8 }
        Import-RdbCsv t.csv -PassThru -WarningAction Stop | Format-Row | Should -BeExactly ($rows | Format-Row)
        Get-Type t | Should -Be 'decimal,datetime,double,datetimeoffset'
    }

    It 'takes several files, zipped or not, all or nothing' {
        Set-File 'a[1].csv' 'Id,x\n1,a'
        Set-File b.csv 'y;Id\nb;2'
        $null = Get-ChildItem *.csv | Import-RdbCsv -Table Both
        Get-Row Both | Should -Be '1,a,null 2,null,b'
        Export-RdbCsv Both c.csv.gz
        (Import-RdbCsv *.csv*).Table | Should -Be 'a[1]', 'b', 'c'
        Set-File d.csv 'Id\nx'
        Assert-Error InvalidValue 'd.csv, line 2' { Import-RdbCsv b.csv, d.csv Both }
        (Get-RdbTable Both).RecordCount | Should -Be 2
        Assert-Error IOFailure 'no file' { Import-RdbCsv nope*.csv }
    }

    It 'refuses a zipped file that is cut short' {
        1..5000 | ForEach-Object { @{ a = $_ } } | Add-RdbRecord T -Create
        $file = Export-RdbCsv T cut.csv.gz -PassThru
        [IO.File]::WriteAllBytes($file.FullName, [IO.File]::ReadAllBytes($file.FullName)[0..5000])
        Assert-Error MalformedCsv 'gzip' { Import-RdbCsv cut.csv.gz }
    }

    It 'refuses a header past the limits' {
        Set-File wide.csv (1..2500 -join ',')
        Assert-Error LimitExceeded '2000' { Import-RdbCsv wide.csv }
    }

    It 'shows the dialect and types with -WhatIf' {
        Set-File t.csv 'a;b\n1,5;x' ([Text.Encoding]::Unicode)
        "$(Invoke-Child 'Import-RdbCsv t.csv -Database other -WhatIf')" | Should -BeLike "*delimiter ';', encoding utf-16*a ?decimal?, b ?string?*"
        'other' | Should -Not -Exist
    }
}
