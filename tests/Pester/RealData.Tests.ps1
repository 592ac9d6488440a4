BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Public data sets' -Skip:(-not $env:RDB_TEST_DATA) {
    BeforeEach { $db = Enter-Database }
    AfterEach { Exit-Database $db }

    It 'runs the main job on zipcodes.csv' {
        Import-Csv $env:RDB_TEST_DATA/zipcodes.csv | Add-RdbRecord Zip -Database $db.Path -Create -PrimaryKey zip_code
        Invoke-Child '$r = Get-RdbRecord Zip -Key 00501 -Database db; $r.city; $r.latitude.GetType().Name' | Should -Be 'Holtsville', 'Decimal'
        $filter = { $_.state -eq 'ny' -and $_.latitude -gt 43 }
        $all = Get-RdbRecord Zip
        $all.Count | Should -Be 42049
        Get-RdbRecord Zip $filter | Format-Row | Should -BeExactly ($all | Where-Object $filter | Format-Row)
        Get-RdbRecord Zip $filter | Set-RdbRecord -Set @{ county = 'north' * 20 }
        Get-RdbRecord Zip { $_.county -like 'northnorth*' } | Remove-RdbRecord
        (Get-RdbTable Zip).RecordCount | Should -Be (42049 - 539)
    }

    It 'loads <Name>.csv with no value changed, and exports and imports it unchanged' -ForEach @(
        @{ Name = 'zipcodes'; Types = 'string,decimal,decimal,string,string,string' }
        @{ Name = 'countries'; Types = 'long,string,string,string,string,string' }
        @{ Name = 'regions'; Types = 'long,string,string,string,string,string,string,string' }
        @{ Name = 'birdstrikes'; Types = 'string,string,string,datetime,string,string,string,string,string,string,long,long,long,long' }
    ) {
        $file = Join-Path $env:RDB_TEST_DATA "$Name.csv"
        Import-Csv $file -Encoding UTF8 | Add-RdbRecord Piped -Create -WarningAction Stop
        $null = Import-RdbCsv $file Direct -WarningAction Stop
        Export-RdbCsv Direct Again.csv
        $null = Import-RdbCsv Again.csv
        $expected = (Import-Csv $file -Encoding UTF8 | ConvertTo-Csv -NoTypeInformation) -join "`n"
        foreach ($table in 'Piped', 'Direct', 'Again') {
            Get-Type $table | Should -Be $Types
            Export-RdbCsv $table out.csv -NoFormulaEscape
            ((Import-Csv out.csv -Encoding UTF8 | ConvertTo-Csv -NoTypeInformation) -join "`n" -replace '(?m),(?=,|$)', ',""') -ceq ($expected -replace '(?m),(?=,|$)', ',""') | Should -BeTrue -Because "$table must hold the file's text"
        }
    }

    It 'guards regions by a foreign key to countries' {
        $null = Import-RdbCsv $env:RDB_TEST_DATA/countries.csv, $env:RDB_TEST_DATA/regions.csv -PrimaryKey code
        Add-RdbConstraint regions -ForeignKey iso_country -References countries
        Assert-Error ConstraintViolation "iso_country = 'NA'" { Remove-RdbRecord countries -Key NA }
        Remove-RdbConstraint regions FK_iso_country
        Add-RdbConstraint regions -ForeignKey iso_country -References countries -OnDelete Cascade
        $inNamibia = (Measure-RdbRecord regions @{ iso_country = 'NA' }).Count
        Remove-RdbRecord countries -Key NA
        $inNamibia | Should -BeGreaterThan 10
        (Get-RdbTable regions).RecordCount | Should -Be (3987 - $inNamibia)
    }

    It 'joins regions to countries with the counts that SQLite gives for each continent' {
        $null = Import-RdbCsv $env:RDB_TEST_DATA/countries.csv, $env:RDB_TEST_DATA/regions.csv
        $view = Join-RdbRecord regions countries -On iso_country -Equals code -AsView
        Measure-RdbRecord $view -GroupBy countries_continent | Format-Row | Should -BeExactly 'AF,905 AN,2 AS,1084 EU,1093 NA,440 OC,206 SA,257'
    }

    It 'gives the JSON of every csv-spectrum case' {
        $files = Get-ChildItem $env:RDB_TEST_DATA/csv-spectrum -Recurse -File
        $cases = $files | Where-Object Extension -EQ .csv
        $cases.Count | Should -Be 11
        foreach ($case in $cases) {
            $expected = Get-Content ($files | Where-Object Name -EQ "$($case.BaseName).json").FullName -Raw -Encoding UTF8 | ConvertFrom-Json
            ConvertTo-Json @(Import-RdbCsv $case.FullName -AsText -PassThru) | Should -BeExactly (ConvertTo-Json @($expected)) -Because $case.Name
        }
    }
}
