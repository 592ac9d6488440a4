BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Reports' {
    BeforeEach {
        $db = Enter-Database
        New-RdbTable S ([ordered]@{ Host = 'string'; At = 'datetime'; Cpu = 'double'; V = 'string'; Info = 'object' })
        Add-RdbRecord S @(
            @{ Host = 'a'; At = [datetime]'2025-04-25 10:10'; Cpu = 1.5; V = '10.0'; Info = @{ os = @{ family = 'linux' } } }
            @{ Host = 'b'; At = [datetime]'2025-04-25 10:20'; Cpu = 2; V = '9.5'; Info = @{ os = @{ family = 'windows' } } }
            @{ Host = 'A'; At = [datetime]'2025-04-25 10:40'; Cpu = 2.5; V = '9.10'; Info = @{ os = @{ family = 'Linux' } } }
            @{ Host = 'a'; At = [datetime]'2025-04-25 11:00'; Cpu = 2.5 }
        )
        Set-StrictMode -Off
    }
    AfterEach { Exit-Database $db }

    It 'gives <Rows> for <Command>' -ForEach @(
        @{ Command = 'Measure-RdbRecord S -Property Cpu -Average -GroupBy Host, @{ Name = "Hour"; Expression = { $_.At.Hour } }'; Rows = 'a,10,2,2,Cpu a,11,1,2.5,Cpu b,10,1,2,Cpu' }
        @{ Command = 'Measure-RdbRecord S -Property Host, Cpu, Info -Distinct'; Rows = '4,2,Host 4,3,Cpu 4,2,Info' }
        @{ Command = 'Measure-RdbRecord S -Property @{ n = "V"; e = { $_.V -as [version] } } -Minimum -Maximum'; Rows = '4,9.5,10.0,V' }
        @{ Command = 'Measure-RdbRecord S -GroupBy { $_.At.DayOfWeek }'; Rows = 'Friday,4' }
        @{ Command = 'Get-RdbRecord S -OrderBy { [version]$_.V } -Property V, @{ n = "Twice"; e = { $_.Cpu * 2 } }'; Rows = 'null,5 9.5,4 9.10,5 10.0,3' }
        @{ Command = 'Get-RdbRecord S -OrderBy At -Descending -First 1 -Per Host -Property Host, Cpu'; Rows = 'a,2.5 b,2' }
        @{ Command = 'Get-RdbRecord S -Property { $_.Info.os.family } -Unique'; Rows = 'linux windows null' }
        @{ Command = 'Get-RdbRecord S -Property Cpu -Unique -Last 2'; Rows = '2 2.5' }
        @{ Command = 'Get-RdbRecord S -Last 1 -Per { $_.At.Hour } -Property Cpu, V'; Rows = '2.5,9.10 2.5,null' }
        @{ Command = '$n = @{ n = 0 }; Get-RdbRecord S -OrderBy Cpu -Descending -First 2 -Property @{ n = "Rank"; e = { (++$n.n) } }, Host'; Rows = '1,A 2,a' }
    ) {
        . ([scriptblock]::Create($Command)) | Format-Row | Should -BeExactly $Rows
    }

    It 'gives null and one warning where a calculated property fails, and an error if told to stop' {
        $upper = @{ n = 'U'; e = { $_.V.ToUpper() } }
        Get-RdbRecord S -Property $upper -Skip 2 -WarningVariable warnings -WarningAction SilentlyContinue | Format-Row | Should -Be '9.10 null'
        "$warnings" | Should -BeLike '*null-valued*The value is null*'
        Assert-Error InvalidFilter 'null-valued' { Get-RdbRecord S -Property $upper -ErrorAction Stop }
    }

    It 'refuses <Command>' -ForEach @(
        @{ Command = 'Get-RdbRecord S -OrderBy { $_.V.ToUpper() }'; Id = 'InvalidFilter'; Text = 'null-valued' }
        @{ Command = 'Get-RdbRecord S -Property { $_.Cpus }'; Id = 'ColumnNotFound'; Text = 'Cpu' }
        @{ Command = 'Get-RdbRecord S -Property Host, @{ n = "host"; e = { 1 } }'; Id = 'InvalidSchema'; Text = 'another Name' }
        @{ Command = 'Get-RdbRecord S -Property @{ n = "x" }'; Id = 'InvalidFilter'; Text = 'Expression' }
        @{ Command = 'Get-RdbRecord S -Per Host'; Id = 'InvalidFilter'; Text = '-First' }
        @{ Command = 'Measure-RdbRecord S -Property { $_.Host } -Sum'; Id = 'InvalidValue'; Text = "gives 'a'" }
        @{ Command = 'Export-RdbCsv S s.csv -UseCulture -Delimiter ";"'; Id = 'InvalidValue'; Text = 'not both' }
    ) {
        Assert-Error $Id $Text ([scriptblock]::Create($Command))
    }

    It 'keeps a group whole in a culture that sorts its spellings apart' {
        @{ W = 'I' }, @{ W = 'j' }, @{ W = 'i' } | Add-RdbRecord W -Create
        Use-Culture tr-TR { Measure-RdbRecord W -GroupBy W | Format-Row } | Should -BeExactly 'I,2 j,1'
    }

    Context 'Export-RdbCsv' {
        It 'writes calculated properties, and guards their text' {
            Export-RdbCsv S s.csv -Property Host, @{ n = 'Sum'; e = { "=$($_.Cpu)" } }, @{ n = 'Less'; e = { - $_.Cpu } } -OrderBy At -Last 1 -Per Host
            Get-Content s.csv | Should -Be 'Host,Sum,Less', 'b,"''=2",-2', 'a,"''=2.5",-2.5'
        }

        It 'appends in the order, separator and encoding of the file' {
            Set-File s.csv 'cpu;Host\r\n7;\u00E9' ([Text.Encoding]::Unicode)
            Export-RdbCsv S s.csv -Append -Property Host, Cpu, V -Skip 1 -First 1 -WarningVariable warnings -WarningAction SilentlyContinue
            Get-FileText s.csv | Should -BeExactly "cpu;Host`r`n7;$([char]0xE9)`r`n2;b`r`n"
            "$warnings" | Should -BeLike "*no column 'V'*"
        }

        It 'appends to a new or zipped file, and leaves a file as it was after a failure' {
            1, 2 | ForEach-Object { Export-RdbCsv S s.csv.gz -Append -Property Host, Cpu }
            (Import-RdbCsv s.csv.gz Again).Added | Should -Be 8

            Set-File s.csv 'Host,Other\n'
            Assert-Error ColumnNotFound "'Other'*-Force" { Export-RdbCsv S s.csv -Append -Property Host }
            $long = @{ n = 'Other'; e = { $_.V.PadLeft(40000) } }
            Assert-Error InvalidFilter 'null-valued' { Export-RdbCsv S s.csv -Append -Property Host, $long -ErrorAction Stop }
            Export-RdbCsv S s.csv -Append -Property Host -First 1 -Force
            Get-FileText s.csv | Should -BeExactly "Host,Other`na,`r`n"
        }

        It 'writes for a spreadsheet of the current culture, and reads that back' {
            Skip-UnderWine 'Wine has no ICU.'
            Use-Culture de-DE { Export-RdbCsv S s.csv -UseCulture -Property Host, Cpu -First 2 }
            Get-Content s.csv | Should -Be 'Host;Cpu', 'a;"1,5"', 'b;2'
            (Import-RdbCsv s.csv Again -PassThru).Cpu | Should -Be 1.5, 2
        }
    }

    It 'has recipes that give what their page says' {
        $page = Get-Content $root/docs/recipes.md -Raw -Encoding UTF8
        $steps = [regex]::Matches($page, '(?ms)^```powershell$(.*?)^```(?:\s+^```text$(.*?)^```)?')
        @($steps | Where-Object { $_.Groups[2].Success }).Count | Should -BeGreaterOrEqual 5
        foreach ($step in $steps) {
            $output = . ([scriptblock]::Create($step.Groups[1].Value.Replace('$db', '$recipes'))) | Format-Table | Out-String
            ($output -split '\s+' -notmatch '^-*$') -join ' ' | Should -BeExactly (($step.Groups[2].Value -split '\s+' -notmatch '^-*$') -join ' ')
        }
        Close-RdbDatabase $recipes
    }
}

Describe 'Export-RdbCsv -Append' {
    BeforeEach { $db = Enter-Database }
    AfterEach { Exit-Database $db }

    It 'warns of another decimal mark, and names a separator that does not fit' {
        @{ Price = 1.25 } | Select-Object Price, @{ n = 'Id'; e = { 1 } } | Add-RdbRecord Prices -Create
        Set-File p.csv 'Price;Id\n1,5;2\n'
        Export-RdbCsv Prices p.csv -Append 3>&1 | Should -BeLike "*',' as their decimal mark*-UseCulture*"
        Assert-Error ColumnNotFound "separator is '|'" { Export-RdbCsv Prices p.csv -Append -Force -Delimiter '|' }
    }
}
