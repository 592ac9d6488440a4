BeforeAll {
    . $PSScriptRoot/Common.ps1
    . $PSScriptRoot/Loading.ps1

    function ConvertTo-Column([string]$Name, [string]$Cells) { "$Name\n`"$($Cells.Replace('|', '"\n"'))`"" }
}

Describe 'A column of a file' {
    BeforeEach { $db = Enter-Database }
    AfterEach { Exit-Database $db }

    It '<Name> with <Cells> is <Type>' -ForEach @(
        @{ Name = 'X'; Cells = '15.2.1544|15.1.2507'; Type = 'string' }
        @{ Name = 'X'; Cells = '15.2.1544|15.1.2044'; Type = 'string' }
        @{ Name = 'OSBuild'; Cells = '15.1.2044|15.1.1979'; Type = 'string' }
        @{ Name = 'Version'; Cells = '10.11.12|10.12.13'; Type = 'string' }
        @{ Name = 'X'; Cells = '4471-10-12|8810-01-03'; Type = 'string' }
        @{ Name = 'BuildDate'; Cells = '15.1.2024|3.4.2025|31.12.9999'; Type = 'datetime' }
        @{ Name = 'X'; Cells = '1/1/1601 1:00:00 AM|12/31/9999'; Type = 'datetime' }
        @{ Name = 'X'; Cells = '1666-09-02|1605-11-05'; Type = 'datetime' }
        @{ Name = 'X'; Cells = '25/04/2568|26/04/2568'; Type = 'string'; Says = 'another calendar' }
        @{ Name = 'V'; Cells = '1.1|1.10|1.9'; Type = 'string'; Says = 'two versions' }
        @{ Name = 'AppVersion'; Cells = '1.9|1.10'; Type = 'string' }
        @{ Name = 'Version'; Cells = '23.01|1.1|1.10'; Type = 'string' }
        @{ Name = 'LocalPort'; Cells = '80,443|22'; Type = 'string'; Says = 'may be a list' }
        @{ Name = 'X'; Cells = '3.56938E+14|3.51234E+14'; Type = 'double'; Says = 'spreadsheet' }
        @{ Name = 'Price'; Cells = '1.5|1.50|1.1|1.10'; Type = 'decimal' }
        @{ Name = 'X'; Cells = '1.5|1.50|2.05'; Type = 'decimal' }
        @{ Name = 'X'; Cells = '1.5|1.50|2.25'; Type = 'decimal'; Says = 'read as a number' }
        @{ Name = 'Ports'; Cells = '80,443|22|135,139,445'; Type = 'string'; Says = 'may be a list' }
        @{ Name = 'X'; Cells = '22,80,443|135,139,445'; Type = 'string'; Says = 'may be a list' }
        @{ Name = 'X'; Cells = '80,443|22|1,2,3'; Type = 'string' }
        @{ Name = 'X'; Cells = '80,443|22|135,139,445'; Type = 'long'; Says = 'commas set off thousands' }
        @{ Name = 'X'; Cells = '80,8080|22'; Type = 'decimal'; Says = 'commas set off decimals' }
        @{ Name = 'X'; Cells = '1,000,000|12,345'; Type = 'long' }
        @{ Name = 'X'; Cells = '1,234.50|12,345'; Type = 'decimal' }
        @{ Name = 'X'; Cells = '5.00-|6.00'; Type = 'string'; Says = "-ColumnType @{ 'X' = 'decimal' }" }
        @{ Name = 'X'; Cells = '$5|\u20AC6'; Type = 'string'; Says = 'a unit that other cells do not share, so the column is text.' }
        @{ Name = 'X'; Cells = '765629939811020802|7.02608E+17'; Type = 'string'; Says = "'7.02608E+17' is a long number that lost*spreadsheet" }
        @{ Name = 'X'; Cells = '4006381333931|4.00638E+12'; Type = 'string'; Says = 'spreadsheet' }
        @{ Name = 'X'; Cells = '2023-02-28|2023-02-29|2023-03-01'; Type = 'string'; Says = 'no such day' }
        @{ Name = 'X'; Cells = '1|2|N/A'; Type = 'string'; Says = '-NullValue' }
    ) {
        $load = Import-Text (ConvertTo-Column $Name $Cells)
        $load.Types | Should -Be $Type
        if ($_['Says']) { $load.Warning.Count | Should -Be 1; $load.Warning | Should -BeLike "*$Says*" }
        else { $load.Warning | Should -BeNullOrEmpty }
        if ($Type -eq 'string') { $load.Rows | Should -BeExactly ([regex]::Unescape($Cells).Replace('|', ' ')) }
    }

    It '<Name> with <Cells> is <Rows> when the advice is followed' -ForEach @(
        @{ Name = 'X'; Cells = '25/04/2568'; Rows = '04/25/2025 00:00:00' }
        @{ Name = 'X'; Cells = '2568-04-25'; Rows = '04/25/2025 00:00:00' }
        @{ Name = 'X'; Cells = '1404/02/05'; Rows = '04/25/2025 00:00:00' }
        @{ Name = 'X'; Cells = '03/04/2025'; Rows = '04/03/2025 00:00:00' }
        @{ Name = 'X'; Cells = '25/04/25'; Rows = '04/25/2025 00:00:00' }
        @{ Name = 'X'; Cells = '2025-04-25|2025-04-25T03:00:00+02:00'; Rows = '04/25/2025 00:00:00 04/25/2025 01:00:00' }
        @{ Name = 'X'; Cells = '1,234|5'; Rows = '1234 5' }
        @{ Name = 'X'; Cells = '1,234,567'; Rows = '1234567' }
        @{ Name = 'X'; Cells = '1,5|2'; Rows = '1.5 2' }
        @{ Name = 'X'; Cells = '1.234.567'; Rows = '1234567' }
        @{ Name = 'X'; Cells = '1 234'; Rows = '1234' }
        @{ Name = 'X'; Cells = '1E5'; Rows = '100000' }
        @{ Name = 'X'; Cells = '+1|2|-3'; Rows = '1 2 -3' }
        @{ Name = 'Ports'; Cells = '80,443|135,139,445'; Rows = '80443 135139445' }
        @{ Name = 'X'; Cells = '1.1|1.10'; Rows = '1.1 1.10' }
        @{ Name = 'X'; Cells = '1.5|1.50'; Rows = '1.5 1.50' }
        @{ Name = 'X'; Cells = '$1,200.00|($30.00)|5.00-|-$1|$ (2)'; Rows = '1200.00 -30.00 -5.00 -1 -2' }
        @{ Name = 'X'; Cells = '$1,200|$950'; Rows = '1200 950' }
        @{ Name = 'X'; Cells = '1.200,50 \u20AC|-3 \u20AC'; Rows = '1200.50 -3' }
        @{ Name = 'X'; Cells = 'USD 1,200|USD 5'; Rows = '1200 5' }
        @{ Name = 'X'; Cells = '9%|12.5 %|0'; Rows = '9 12.5 0' }
    ) {
        (Import-AsAdvised (ConvertTo-Column $Name $Cells)).Rows | Should -BeExactly $Rows
    }

    It 'of <Type> refuses <Cells>' -ForEach @(
        @{ Type = 'decimal'; Cells = '$5|\u20AC6'; Says = 'unit' }, @{ Type = 'decimal'; Cells = '0.5|9%'; Says = 'unit' }
        @{ Type = 'decimal'; Cells = '5 GB'; Says = 'not a decimal' }, @{ Type = 'decimal'; Cells = '(-5)'; Says = 'not a decimal' }
        @{ Type = 'int'; Cells = '(030)'; Says = 'not an int' }, @{ Type = 'int'; Cells = '$1.50'; Says = 'fraction' }
        @{ Type = 'datetime'; Cells = '2023-02-29'; Says = 'no such day' }, @{ Type = 'datetime'; Cells = '31/04/2023'; Says = 'no such day' }
        @{ Type = 'datetime'; Cells = '2023-02-01 25:00'; Says = 'no such time' }, @{ Type = 'datetime'; Cells = '2025'; Says = 'not a datetime' }
    ) {
        Assert-Error InvalidValue $Says { Import-Text (ConvertTo-Column X $Cells) @{ ColumnType = @{ X = $Type } } }
    }

    It 'of a named type warns of <Cells>' -ForEach @(
        @{ Type = 'long'; Cells = '7.02608E+17|7.02609E+17'; Says = 'spreadsheet' }, @{ Type = 'datetime'; Cells = '25/04/2568'; Says = 'th-TH' }
    ) {
        $load = Import-Text (ConvertTo-Column X $Cells) @{ ColumnType = @{ X = $Type } }
        $load.Warning.Count | Should -Be 1
        $load.Warning | Should -BeLike "*$Says*"
    }

    It 'that holds numbers warns of <Cell> under the name <Name>' -ForEach @(
        @{ Name = 'LocalPort'; Type = 'long'; Cell = '135,139,445'; Says = 'a list' }, @{ Name = 'Version'; Type = 'decimal'; Cell = '1.10'; Says = 'a version' }
    ) {
        New-RdbTable T @{ Id = 'int'; $Name = $Type } -PrimaryKey Id
        @{ Id = '1'; $Name = $Cell } | Sync-RdbRecord T -WarningVariable warning -WarningAction SilentlyContinue
        "$warning" | Should -BeLike "*may be $Says*"
    }

    It 'takes hh without AM or PM for the clock of a whole day' {
        (Import-Text 'X\n25/04/2025 12h30' @{ DateFormat = "dd/MM/yyyy hh'h'mm" }).Rows | Should -Be '04/25/2025 12:30:00'
    }

    It 'keeps to one unit across batches, and can become amounts later' {
        New-RdbTable T @{ X = 'decimal' }
        Assert-Error InvalidValue 'row 2*unit' { @{ X = '$5' }, @{ X = '5%' } | Add-RdbRecord T -BatchSize 1 }
        $table = (Import-Text 'X\n$5\n($6)').Table
        Set-RdbColumn $table X -Type decimal
        Get-Row $table | Should -Be '5 -6'
    }

    It 'takes the order of day and month from another of its spelling' {
        $load = Import-Text 'Start,End,Other\n09/01/2023,09/30/2023,03.04.2023'
        $load.Types, $load.Rows | Should -Be 'datetime,datetime,string', '09/01/2023 00:00:00,09/30/2023 00:00:00,03.04.2023'
        New-RdbTable T ([ordered]@{ Start = 'datetime'; End = 'string' })
        Set-File t.csv 'Start,End\n09/01/2023,30/09/2023'
        (Import-Csv t.csv | Add-RdbRecord T -PassThru).Start | Should -Be ([datetime]'2023-01-09')
        (Import-Text 'A,B,C\n09/01/2023,09/30/2023,30/09/2023').Types | Should -Be 'string,datetime,datetime'
    }

    It 'takes Excel''s serial dates when asked to' {
        $text = 'Id,When\n45000,45772\n2,45772.54167'
        (Import-AsAdvised $text @{ ColumnType = @{ When = 'datetime' } }).Rows | Should -Be '45000,04/25/2025 00:00:00 2,04/25/2025 13:00:00'
        New-RdbTable T ([ordered]@{ Id = 'int'; When = 'datetime' })
        Assert-Error InvalidValue '-DateFormat Excel' { Import-RdbCsv t.csv T }
        (@{ When = 59 }, @{ When = 61.5 } | Add-RdbRecord T -DateFormat Excel -PassThru).When | Should -Be ([datetime]'1900-02-28'), ([datetime]'1900-03-01 12:00')
        (Add-RdbRecord T @{ When = '1' } -DateFormat Excel1904 -PassThru).When | Should -Be ([datetime]'1904-01-02')
        Assert-Error InvalidValue 'not a datetime' { Add-RdbRecord T @{ When = 60 } -DateFormat Excel }
    }

    It 'reads the Korean that Windows writes, which differs from ICU''s' {
        Skip-UnderWine 'Wine has no ICU, and its own data of cultures is incomplete'
        (Import-Text 'X\n2025-04-25 \uC624\uD6C4 1:02:03' @{ Culture = 'ko-KR' }).Rows | Should -Be '04/25/2025 13:02:03'
    }
}

Describe 'Every culture' {
    BeforeEach { $db = Enter-Database }
    AfterEach { Exit-Database $db }

    It 'reads what Export-Csv wrote in it' {
        Skip-UnderWine 'Wine has no ICU, and its own data of cultures is incomplete'
        $rows = [pscustomobject]@{ a = -1234.567d; b = [datetime]'2025-04-03 13:02:03'; c = -1.5e-7; d = [datetimeoffset]'2025-11-25T01:00:00+02:00'; e = -5L },
            [pscustomobject]@{ a = 0.25d; b = [datetime]'1999-12-31'; c = 2.5e30; d = [datetimeoffset]'2025-04-03T12:00:00-05:00'; e = 1234567L }
        $expected = $rows | ConvertTo-Json -Compress
        # .NET 8 writes zh-Hant with a clock of twelve hours and no half of the day, which no reader can make up for.
        $cultures = [cultureinfo]::GetCultures('AllCultures').Where({ $_.DateTimeFormat.LongTimePattern -cmatch '[Ht]' })
        $cultures.Count | Should -BeGreaterThan 300
        $wrong = Use-RdbTransaction {
            foreach ($culture in $cultures) {
                Use-Culture $culture { $rows | Export-Csv t.csv -UseCulture -NoTypeInformation -Encoding UTF8 }
                $found = Import-RdbCsv t.csv T -Culture $culture -PassThru -WarningAction SilentlyContinue | ConvertTo-Json -Compress
                if ($found -cne $expected) { "$culture $found" }
                Remove-RdbTable T
            }
        }
        $wrong | Should -BeNullOrEmpty
    }
}
