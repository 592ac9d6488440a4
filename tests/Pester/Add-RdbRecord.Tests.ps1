BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Add-RdbRecord' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'takes an array, a pipeline and an empty pipeline' {
        Add-RdbRecord A -InputObject @(@{ Id = 1 }, @{ Id = 2 }) -Create | Should -BeNullOrEmpty
        @{ Id = 1 }, @{ Id = 2 } | Add-RdbRecord B -Create
        @() | Add-RdbRecord B
        @() | Add-RdbRecord C -Create
        (Get-RdbTable A, B).RecordCount | Should -Be 2, 2
    }

    It 'takes DataRows, .NET objects and records' {
        $data = [Data.DataTable]::new()
        $null = $data.Columns.Add('a', [int]), $data.Columns.Add('b', [string]), $data.Rows.Add(1, [DBNull]::Value)
        $data.AcceptChanges()
        $data.Rows.Add(2, 'deleted').AcceptChanges()
        $data.Rows[1].Delete()
        $data | Add-RdbRecord A -Create -ColumnType @{ b = 'string' }
        $data.DefaultView | Add-RdbRecord A
        [version]'1.2.3.4' | Add-RdbRecord B -Create
        Get-RdbRecord Hosts -IncludeRecordId | Add-RdbRecord C -Create
        Get-Row A | Should -Be '1,null 1,null'
        (Get-RdbRecord B).Revision | Should -Be 4
        Get-Row C | Should -BeExactly (Get-Row Hosts)
    }

    It 'infers types from CSV text, and keeps what a type would change' {
        "Host,FreeGB,Badge,Build,Serial`na,9,00417,1.10,123456789012345678901234567890123`nb,100,1,2,3" | ConvertFrom-Csv | Add-RdbRecord T -Create
        Get-Type T | Should -Be 'string,long,string,decimal,string'
        (Get-RdbRecord T { $_.FreeGB -gt 20 }).Host | Should -Be 'b'
        Get-RdbRecord T -First 1 | Format-Row | Should -Be 'a,9,00417,1.10,123456789012345678901234567890123'
    }

    It 'takes the type from a value that comes late' {
        & { 1..10000 | ForEach-Object { [pscustomobject]@{ Expires = $null } }; [pscustomobject]@{ Expires = Get-Date } } | Add-RdbRecord T -Create
        Get-Type T | Should -Be 'datetime'
    }

    It 'keeps typed properties as they are, text included' {
        [pscustomobject]@{ a = 1; b = '2'; c = [DayOfWeek]::Friday; d = [ipaddress]'10.0.0.1'; e = [uri]'https://example.org/a'; f = [uint32]5 } | Add-RdbRecord T -Create
        Get-Type T | Should -Be 'int,string,string,string,string,long'
        Get-Row T | Should -BeExactly '1,2,Friday,10.0.0.1,https://example.org/a,5'
    }

    It 'warns once of columns that are text by accident, among typed properties' {
        '8', '16', '32' | ForEach-Object { [ordered]@{ Ram = $_; Exit = $null; Code = "0$_"; At = Get-Date } } | Add-RdbRecord T -Create -WarningVariable warning -WarningAction SilentlyContinue
        "$warning" | Should -BeLike "Table 'T': 'Ram', 'Exit' will be text*-ColumnType*"
    }

    It 'takes column settings in -ColumnType' {
        Assert-Error DuplicateKey 'letter case' { @{ File = 'a' }, @{ File = 'A' } | Add-RdbRecord T -Create -PrimaryKey File }
        @{ File = 'a' }, @{ File = 'A' } | Add-RdbRecord T -Create -PrimaryKey File -ColumnType @{ file = @{ Type = 'string'; CaseSensitive = $true } }
        (Get-RdbRecord T -Key A).File | Should -BeExactly 'A'
    }

    It 'refuses the made-up culture <_>' -Skip:($PSEdition -ne 'Core') -ForEach 'en-UK', 'german' {
        Skip-UnderWine 'Wine has no ICU, and without it PowerShell itself refuses the name'
        $culture = $_
        Assert-Error InvalidValue 'not a culture' { Add-RdbRecord T @{ Due = '03/04/2025' } -Create -Culture $culture }
    }

    It 'keeps arrays, spans and nested objects' {
        Add-RdbRecord T @{ Host = 'a'; Tags = 'web', 'eu'; Up = [timespan]'1.02:00:00'; One = @(1); More = @{ x = [pscustomobject]@{ y = 1, @(2) } } } -Create
        $record = Get-RdbRecord T
        $record.Tags | Should -Be 'web', 'eu'
        $record.Up | Should -Be ([timespan]'1.02:00:00')
        $record.One.GetType() | Should -Be ([object[]])
        $record.More.X.y[1][0] | Should -Be 2
    }

    It 'keeps empty text, spaces and null apart' {
        '', ' ', ' x ', $null | ForEach-Object { @{ a = $_ } } | Add-RdbRecord T -Create
        Get-RdbRecord T | ForEach-Object { ConvertTo-Json $_ -Compress } | Should -Be '{"a":""}', '{"a":" "}', '{"a":" x "}', '{"a":null}'
    }

    It 'refuses <Value> for <Type>, naming row, column and value' -ForEach @(
        @{ Type = 'int'; Value = 'many' }, @{ Type = 'int'; Value = '2.5' }, @{ Type = 'int'; Value = 2.5 }, @{ Type = 'int'; Value = 3000000000 }
        @{ Type = 'double'; Value = '1,5' }, @{ Type = 'varchar(3)'; Value = 'four' }, @{ Type = 'datetime'; Value = 5 }
    ) {
        New-RdbTable T @{ a = $Type }
        Assert-Error InvalidValue "Table 'T', row 2, column 'a': '$Value'*Nothing was stored" { @{ a = $null }, @{ a = $Value } | Add-RdbRecord T }
        Get-RdbRecord T | Should -BeNullOrEmpty
    }

    It 'reads False in every spelling' {
        New-RdbTable T @{ a = 'bool' }
        'False', 'FALSE', '0', 'no' | ForEach-Object { @{ a = $_ } } | Add-RdbRecord T
        Get-Row T | Should -Be 'False False False False'
    }

    It 'settles day and month once for the column, or says that it cannot' {
        @{ Due = '03/04/2025' }, @{ Due = '25/04/2025' } | Add-RdbRecord T -Create
        (Get-RdbRecord T).Due.Day | Should -Be 3, 25
        Assert-Error InvalidValue '-Culture' { Add-RdbRecord T @{ Due = '03/04/2025' } }
        (Add-RdbRecord T @{ Due = '03/04/2025' } -Culture en-US -PassThru).Due.Month | Should -Be 3
        (Add-RdbRecord T @{ Due = '250403' } -DateFormat yyMMdd -PassThru).Due | Should -Be ([datetime]'2025-04-03')
        Add-RdbRecord U @{ Due = '03/04/2025' } -Create -WarningVariable warning -WarningAction SilentlyContinue
        Get-Type U | Should -Be 'string'
        "$warning" | Should -BeLike "*'03/04/2025'*-Culture*"
    }

    It 'gives a date back with its ticks and kind in another culture and zone' {
        $read = '(Get-RdbRecord T -Database db).a | ForEach-Object { "$($_.Ticks) $($_.Kind)" }'
        Invoke-Child '[cultureinfo]::CurrentCulture = "de-DE"; "Local", "Utc", "Unspecified" | ForEach-Object { @{ a = [datetime]::new(638811234567890123, $_) } } | Add-RdbRecord T -Create -Database db' @{ TZ = 'Europe/Berlin' }
        Invoke-Child "[cultureinfo]::CurrentCulture = 'en-US'; $read" @{ TZ = 'Asia/Tokyo' } | Should -Be ('Local', 'Utc', 'Unspecified').ForEach({ "638811234567890123 $_" })
    }

    It 'deals with a property that the table lacks as it is told' {
        @{ Id = 1 }, @{ Id = 2; Mail = 'x' } | Add-RdbRecord T -Create
        Get-Row T | Should -Be '1,null 2,x'
        Assert-Error ColumnNotFound "row 2*'Os'*-AddColumn" { @{ Id = 3 }, @{ Id = 4; Os = 'y' } | Add-RdbRecord T }
        Add-RdbRecord T @{ Id = 5; Os = 'y' } -IgnoreExtraProperty
        Add-RdbRecord T @{ Id = 6; Os = 'z' } -AddColumn
        Get-Row T | Should -Be '1,null,null 2,x,null 5,null,null 6,null,z'
    }

    It 'stores nothing when the pipeline throws' {
        { & { @{ Name = 'x' }; @{ Name = 'y' }; throw 'upstream' } | Add-RdbRecord Hosts } | Should -Throw 'upstream'
        @(Get-RdbRecord Hosts).Count | Should -Be 3
    }

    It 'holds no lock while the input comes' {
        & { @{ Name = 'x' }; Invoke-Child 'Remove-RdbRecord Hosts -All -Database db -TimeoutSeconds 0' } | Add-RdbRecord Hosts
        (Get-RdbRecord Hosts).Name | Should -Be 'x'
    }

    It 'names both rows of a repeated key' {
        Assert-Error DuplicateKey 'row 3*row 1' { @{ Name = 'x' }, @{ Name = 'y' }, @{ Name = 'X' } | Add-RdbRecord Hosts }
    }

    It 'with -OnConflict <Rule> gives <Expected>' -ForEach @(
        @{ Rule = 'Skip'; Expected = 'a,osl,8 d,null,2' }
        @{ Rule = 'Update'; Expected = 'a,osl,1 d,null,3' }
    ) {
        @{ Name = 'a'; Ram = 1 }, @{ Name = 'd'; Ram = 2 }, @{ Name = 'd'; Ram = 3 } | Add-RdbRecord Hosts -OnConflict $Rule
        Get-RdbRecord Hosts -Key a, d | Format-Row | Should -Be $Expected
    }

    It 'hands back the rows that -SkipInvalid leaves out' {
        @{ Name = 'd'; Ram = 'lots' }, @{ Name = 'e' }, @{ Name = 'a' }, @{ Name = '' } | Add-RdbRecord Hosts -SkipInvalid -ErrorVariable errors -ErrorAction SilentlyContinue
        $errors.Exception.ErrorId | Should -Be 'InvalidValue', 'DuplicateKey', 'ConstraintViolation'
        $errors[0].TargetObject.Ram | Should -Be 'lots'
        (Get-RdbRecord Hosts).Name | Should -Be 'a', 'b', 'c', 'e'
    }

    It 'commits each batch while the input goes on' {
        { & { 1..5 | ForEach-Object { @{ Id = $_ } }; throw 'upstream' } | Add-RdbRecord T -Create -BatchSize 2 } | Should -Throw 'upstream'
        Get-Row T | Should -Be '1 2 3 4'
    }

    It 'reads later batches as it read the first' {
        Assert-Error InvalidValue "'00417' would lose" { '12', '00417' | ForEach-Object { @{ a = $_ } } | Add-RdbRecord A -Create -BatchSize 1 }
        New-RdbTable B @{ a = 'datetime' }
        Assert-Error InvalidValue "'04/25/2025'" { '25/04/2025', '03/04/2025', '04/25/2025' | ForEach-Object { @{ a = $_ } } | Add-RdbRecord B -BatchSize 1 }
        (Get-RdbRecord B).a.Day | Should -Be 25, 3
        @{ a = '5' }, @{ b = 1 } | Add-RdbRecord C -Create -BatchSize 1 -ColumnType @{ a = 'int' }
        Get-Type C | Should -Be 'int,int'
    }

    It 'never finds a conflict by a value that the row did not give' {
        New-RdbTable T ([ordered]@{ Id = @{ Type = 'int'; Identity = $true }; Tag = @{ Type = 'string'; Unique = $true; Default = 'x' } }) -PrimaryKey Id
        Add-RdbRecord T @{ Tag = 'new' }, @{ Id = 1 } -OnConflict Update
        Assert-Error DuplicateKey "Tag = 'x'" { Add-RdbRecord T @{ Id = 3 } -OnConflict Update }
        Get-Row T | Should -Be '2,new 1,x'
    }

    It 'keeps the content of XML, odd dictionaries and values that came through remoting' {
        $row = [Dynamic.ExpandoObject]::new()
        $row.Xml = ([xml]'<ip v="4">10.0.0.1</ip>').ip
        $row.Query = [Collections.Specialized.NameValueCollection]::new()
        $row.Query.Add('k', 'v')
        $remote = [pscustomobject]@{ Day = [DayOfWeek]::Monday; At = [datetimeoffset]'2025-04-25T12:00:00+05:45'; Big = [bigint]5 }
        Add-RdbRecord A -InputObject $row -Create
        [Management.Automation.PSSerializer]::Deserialize([Management.Automation.PSSerializer]::Serialize($remote, 2)) | Add-RdbRecord B -Create
        (Get-RdbRecord A).Xml, (Get-RdbRecord A).Query.k | Should -Be '<ip v="4">10.0.0.1</ip>', 'v'
        Get-RdbRecord B | Format-Row | Should -Be ($remote | Format-Row)
    }

    It 'emits only after the commit, and tells its counts' {
        $output = Add-RdbRecord Hosts @{ Name = 'd' }, @{ Name = 'e' } -PassThru -Verbose 4>&1 | ForEach-Object { if ($_ -is [PSRecordDb.RdbRecord]) { (Measure-RdbRecord Hosts).Count } else { "$_" } }
        $output[1..3] | Should -Be 5, 5, "Table 'Hosts': 2 added, 0 updated, 0 skipped, 0 rejected."
    }

    It 'makes nothing with -WhatIf' {
        Add-RdbRecord T @{ a = 1 } -Create -Database other -WhatIf
        'other' | Should -Not -Exist
    }

    It 'refuses what is past the limits, a secret, and a bare value' {
        $loop = @{}
        $loop.Self = $loop
        Assert-Error LimitExceeded '32 levels' { Add-RdbRecord T @{ a = $loop } -Create }
        $list = [Collections.ArrayList]::new()
        $null = $list.Add($list)
        Assert-Error LimitExceeded '32 levels' { Add-RdbRecord T -InputObject $list -Create }
        Assert-Error LimitExceeded '64 MiB' { Add-RdbRecord T @{ a = [byte[]]::new(64MB + 1) } -Create }
        Assert-Error InvalidValue 'secret' { Add-RdbRecord T @{ a = [securestring]::new() } -Create -WarningAction Stop }
        Assert-Error InvalidValue 'Format command' { Get-RdbRecord Hosts | Format-Table | Add-RdbRecord T -Create }
        Assert-Error InvalidValue 'single value' { 'text' | Add-RdbRecord T -Create }
        (Get-RdbTable).Name | Should -Be 'Hosts'
    }

    It 'stores a value of the largest size' {
        $bytes = [byte[]]::new(64MB)
        $bytes[-1] = 7
        Add-RdbRecord T @{ a = $bytes } -Create
        (Get-RdbRecord T).a[64MB - 1] | Should -Be 7
    }

    It 'takes -Key for -PrimaryKey, as Import-RdbCsv and Sync-RdbRecord do' {
        Set-File k.csv 'Id\n1'

        Add-RdbRecord Piped @{ Id = 1 } -Create -Key Id
        $null = Import-RdbCsv k.csv Filed -Key Id

        (Get-RdbTable Piped, Filed).PrimaryKey | Should -Be Id, Id
    }
}
