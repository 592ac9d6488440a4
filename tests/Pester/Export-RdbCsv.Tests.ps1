BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Export-RdbCsv' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'writes chosen records and columns' {
        Export-RdbCsv Hosts t.csv -Where { $_.Site -eq 'osl' } -Property Ram, Name -OrderBy Name -Descending -Delimiter ';' -NullValue NULL | Should -BeNullOrEmpty
        Get-FileText t.csv | Should -BeExactly "Ram;Name`r`nNULL;c`r`n8;a`r`n"
    }

    It 'writes the same in every culture' {
        Add-RdbRecord T ([ordered]@{ a = 1234.50d; b = 0.1; c = [datetime]'2025-04-03 13:00'; d = $true }) -Create
        Use-Culture de-DE { Export-RdbCsv T t.csv }
        (Get-Content t.csv)[1] | Should -BeExactly '1234.50,0.1,2025-04-03T13:00:00,True'
    }

    It 'keeps text from becoming a formula, and gets it back' {
        '=1+1', '@SUM(A1)', '-2+3', "'=x" | ForEach-Object { [ordered]@{ a = $_; b = -5 } } | Add-RdbRecord T -Create
        Export-RdbCsv T back.csv
        Import-Csv back.csv | Format-Row | Should -BeExactly "'=1+1,-5 '@SUM(A1),-5 '-2+3,-5 ''=x,-5"
        Import-RdbCsv back.csv -PassThru | Format-Row | Should -BeExactly (Get-Row T)
        Export-RdbCsv T raw.csv -NoFormulaEscape
        (Import-Csv raw.csv)[0].a | Should -Be '=1+1'
    }

    It 'escapes a formula behind <_>' -ForEach '\n=', '\uFF1D', '\uFF0B', '\uFF0D', '\u3000\uFF20' {
        $text = [regex]::Unescape("${_}A1")
        Add-RdbRecord T @{ a = $text } -Create
        Export-RdbCsv T back.csv
        Get-FileText back.csv | Should -BeExactly "a`r`n`"'$text`"`r`n"
        (Import-RdbCsv back.csv -PassThru).a | Should -BeExactly $text
    }

    It 'writes no CSV under the name of a workbook' {
        Assert-Error InvalidValue 'Excel workbook*.csv' { Export-RdbCsv Hosts r.XLSX }
        'r.XLSX' | Should -Not -Exist
        "$(Export-RdbCsv Hosts r.json 3>&1)" | Should -BeLike '*will hold CSV*'
    }

    It 'leaves the old file when it fails' {
        Set-File t.csv 'good'
        Add-RdbRecord Hosts @{ Name = [regex]::Unescape('\u65E5') }
        Assert-Error InvalidValue '-Encoding' { Export-RdbCsv Hosts t.csv -Encoding 1252 }
        Assert-Error InvalidFilter '' { Export-RdbCsv Hosts t.csv -Where { $_.Ram.ToString() } }
        Assert-Error IOFailure '-NoClobber' { Export-RdbCsv Hosts t.csv -NoClobber }
        Export-RdbCsv Hosts t.csv -WhatIf
        Get-FileText t.csv | Should -Be 'good'
        (Get-ChildItem -File -Force).Name | Should -Be 't.csv'
    }
}
