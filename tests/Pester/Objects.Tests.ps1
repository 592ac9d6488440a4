BeforeDiscovery {
    . $PSScriptRoot/Zoo.ps1
    $animals = (Get-Zoo $PSScriptRoot).Keys
}
BeforeAll {
    . $PSScriptRoot/Common.ps1
    . $PSScriptRoot/Zoo.ps1
}

Describe 'A zoo of objects' {
    BeforeAll {
        $folder, $zoo = (New-Folder), "$PSScriptRoot/Zoo.ps1"
        'a', 'bb' | ForEach-Object { Set-Content (Join-Path $folder "$_.txt") $_ }
        $live = Get-Zoo $folder
        $output = @(if (-not $env:RDB_WINE) { Start-Job { . $using:zoo; foreach ($rows in (Get-Zoo $using:folder).Values) { $rows } } | Receive-Job -Wait -AutoRemoveJob })
        $fromJob = @{}
        foreach ($name in $live.Keys) { $fromJob[$name], $output = @($output | Select-Object -First $live[$name].Count), @($output | Select-Object -Skip $live[$name].Count) }
    }
    BeforeEach { $db = Enter-Database }
    AfterEach { Exit-Database $db }

    It 'stores what Export-Csv shows of <_>' -ForEach $animals {
        if ($_ -eq 'Hashtables') { Skip-InWindowsPowerShell 'its ConvertTo-Csv does not take the keys of a hashtable for columns' }
        $rows = $live[$_]
        $rows | Add-RdbRecord T -Create -WarningAction SilentlyContinue
        $shown, $stored = @($rows | ConvertTo-Csv -NoTypeInformation | ConvertFrom-Csv), @(Get-RdbRecord T)
        (Get-RdbTable T).Columns.Name | Sort-Object | Should -BeExactly ($shown[0].PSObject.Properties.Name | Sort-Object)
        $stored | Should -HaveCount $shown.Count
        $again = @($stored | ConvertTo-Csv -NoTypeInformation | ConvertFrom-Csv)
        foreach ($column in (Get-RdbTable T).Columns | Where-Object Type -NotIn 'object', 'byte[]') {
            $again.ForEach({ "$($_.($column.Name))" }) | Should -BeExactly $shown.ForEach({ "$($_.($column.Name))" }) -Because $column.Name
        }
    }

    It 'finds no change between the forms of <_>' -ForEach $animals {
        Skip-UnderWine 'a job never ends under Wine'
        $live[$_] | Export-Clixml rows.xml
        $forms = @{ Live = $live[$_]; Clixml = Import-Clixml rows.xml; Job = $fromJob[$_] }
        foreach ($first in $forms.Keys) {
            $null = $forms[$first] | Sync-RdbRecord $first -Key Name -Create -WarningAction SilentlyContinue
            foreach ($second in $forms.Keys) {
                $forms[$second] | Sync-RdbRecord $first -RemoveMissing -PassThru -WarningAction SilentlyContinue | ForEach-Object ToString | Should -BeNullOrEmpty -Because "$second over $first"
            }
            @(Get-RdbRecord $first) | Should -HaveCount @($live[$_]).Count
        }
        (Get-RdbTable Job).Columns.Name | Should -Not -Contain RunspaceId
    }
}

Describe 'Objects going in' {
    BeforeEach { $db = Enter-Database }
    AfterEach { Exit-Database $db }

    It 'leaves out an added member that the table lacks, with a warning' {
        New-RdbTable T @{ a = 'int' }
        @{ a = 1 } | Add-Member Server sql1 -PassThru | Add-RdbRecord T -WarningVariable warning -WarningAction SilentlyContinue
        "$warning" | Should -BeLike "*'Server'*-AddColumn*"
        @{ a = 2 } | Add-Member Server sql1 -PassThru | Add-RdbRecord T -AddColumn
        Get-Row T | Should -Be '1,null 2,sql1'
    }

    It 'gives a column of nulls its declared type' {
        $data = [Data.DataTable]::new()
        $null = ([int], [int16], [datetime], [string], [byte[]]).ForEach({ $data.Columns.Add($_.Name, $_) }), $data.Rows.Add()
        class Lease { [Nullable[long]]$Size; [int]$Id }
        $data | Add-RdbRecord A -Create -WarningAction Stop
        [Lease]::new() | Add-RdbRecord B -Create
        Get-RdbRecord A | Add-RdbRecord C -Create
        'A', 'B', 'C' | ForEach-Object { Get-Type $_ } | Should -Be 'int,int,datetime,string,byte[]', 'long,int', 'int,int,datetime,string,byte[]'
    }

    It 'infers from text only' {
        ('2024.3.1', '7.1'), ('2024.3.2', '7.10') | ForEach-Object { [pscustomobject]@{ a = [version]$_[0]; b = [version]$_[1]; c = [char]'5'; d = '8' } } | Add-RdbRecord T -Create -WarningAction Stop
        Get-Type T | Should -Be 'string,string,string,long'
        (Get-RdbRecord T).b | Should -BeExactly '7.1', '7.10'
    }

    It 'infers from XML beside a repeated element' {
        ([xml]'<r><h ram="8"><t>1</t><t>2</t></h><h ram="16"><t>3</t></h></r>').r.h | Add-RdbRecord T -Create
        Get-Type T | Should -Be 'long,object'
    }

    It 'takes the rows out of a container, or refuses it' {
        $xml = [xml]'<R><I port="80"><d>x</d></I><I port="81"><d>y</d></I></R>'
        $set = [Data.DataSet]::new()
        $null = $set.ReadXml([Xml.XmlNodeReader]::new($xml))
        $xml, $xml.R, $set | Add-RdbRecord T -Create
        Get-Row T | Should -Be '80,x 81,y 80,x 81,y 80,x 81,y'
        Assert-Error InvalidValue '$xml.R.I' { [xml]'<R><Made>now</Made><I a="1"/><I a="2"/></R>' | Add-RdbRecord U -Create }
    }

    It 'writes back records that came from a job, with all that is inside them' {
        Skip-UnderWine 'a job never ends under Wine'
        Add-RdbRecord T @{ Id = 1; Ram = 8; Info = [pscustomobject]@{ Os = [pscustomobject]@{ Disks = 1, @{ Size = [pscustomobject]@{ Gb = 5 } } } } } -Create -PrimaryKey Id
        $path = $db.Path
        $record = Start-Job { Import-Module $using:module; Get-RdbRecord T -Database $using:path -IncludeRecordId } | Receive-Job -Wait -AutoRemoveJob
        $record | Compare-RdbRecord T | Should -BeNullOrEmpty
        $record.Ram = 16
        $record | Set-RdbRecord T
        (Get-RdbRecord T).Ram, (Get-RdbRecord T).Info.Os.Disks[1].Size.Gb | Should -Be 16, 5
    }

    It 'fills, but does not compare, a RunspaceId that the table has' {
        New-RdbTable T @{ Id = 'int'; RunspaceId = 'guid' } -PrimaryKey Id
        1, 2 | ForEach-Object { ([pscustomobject]@{ Id = 1; RunspaceId = New-Guid; PSShowComputerName = $true } | Sync-RdbRecord T).Unchanged } | Should -Be 0, 1
        (Get-RdbRecord T).RunspaceId | Should -Not -BeNullOrEmpty
    }

    It 'keeps two instants apart in the hour that a clock shows twice' -Skip:($env:OS -eq 'Windows_NT') {
        $script = {
            $null = Open-RdbDatabase db
            $rows = '[{"At":"2025-10-26T00:30:00+00:00"},{"At":"2025-10-26T01:30:00+00:00"}]' | ConvertFrom-Json
            New-RdbTable Offset @{ At = 'datetimeoffset' }
            New-RdbTable Clock @{ At = 'datetime' }
            foreach ($table in 'New', 'Offset', 'Clock') {
                $rows | Add-RdbRecord $table -Create -WarningVariable warning -WarningAction SilentlyContinue
                "$((Get-RdbRecord $table).At.ToUniversalTime().Hour) $($warning.Count)"
            }
            (Set-RdbRecord Offset -All -Set @{ At = $rows[0].At } -PassThru)[1].At.UtcDateTime.Hour
        }
        Invoke-Child $script @{ TZ = 'Europe/Oslo' } | Should -Be '0 1 0', '0 1 0', '0 1 1', '0'
    }

    It 'makes a decimal of ids past the range of long' {
        ('[{"Id":5},{"Id":9223372036854775808}]' | ConvertFrom-Json) | Add-RdbRecord T -Create
        Get-Type T | Should -Be 'decimal'
        Get-Row T | Should -Be '5 9223372036854775808'
    }

    It 'names, or hands back, an object that cannot be a row' {
        Skip-InWindowsPowerShell 'its ConvertFrom-Json has no -AsHashtable'
        $rows = '[{"Id":1},{"Id":2,"ID":3},{"":4},5,{"Id":6}]' | ConvertFrom-Json -AsHashtable
        Assert-Error InvalidValue "row 2*'ID' twice" { $rows | Add-RdbRecord T -Create }
        $rows | Add-RdbRecord T -Create -SkipInvalid -ErrorVariable errors -ErrorAction SilentlyContinue
        Get-Row T | Should -Be '1 6'
        $errors[0].TargetObject['Id'], $errors[0].TargetObject['ID'], $errors[1].TargetObject[''], $errors[2].TargetObject | Should -Be 2, 3, 4, 5
        Add-RdbRecord U $rows[1] -Create -SkipInvalid -ErrorVariable errors -ErrorAction SilentlyContinue
        $errors | Should -HaveCount 1
    }

    It 'stores PSTypeName where the table has that column' {
        New-RdbTable A ([ordered]@{ Id = 'int'; PSTypeName = 'string' })
        'A', 'B' | ForEach-Object { Add-RdbRecord $_ @{ Id = 1; PSTypeName = 'My.Type' } -Create -WarningAction Stop; Get-Row $_ } | Should -Be '1,My.Type', '1'
    }

    It 'warns once when a code meets a numeric key in <_>' -ForEach 'Add-RdbRecord T -OnConflict Update -BatchSize 1', 'Sync-RdbRecord T', 'Set-RdbRecord T', 'Remove-RdbRecord T' {
        Add-RdbRecord T @{ Id = [long]417; Month = 1 }, @{ Id = 5 } -Create -PrimaryKey Id
        $null = Invoke-Expression "@{ Id = '00417'; Month = '08' }, @{ Id = '05' } | $_ -WarningVariable warning -WarningAction SilentlyContinue"
        $warning | Should -HaveCount 1
        "$warning" | Should -BeLike "*'00417'*'417'*-Type string*"
    }

    It 'gives one record a count in strict mode, and hides no column with it' {
        Add-RdbRecord A @{ Id = 1 } -Create
        Add-RdbRecord B @{ count = 7 } -Create
        $record = Get-RdbRecord A
        $record.Count, (Get-RdbRecord B).Count | Should -Be 1, 7
        ($record | ConvertTo-Json -Compress), ($record | Select-Object * | ConvertTo-Csv -NoTypeInformation)[0], ($record | ConvertTo-Csv -NoTypeInformation)[0] | Should -Be '{"Id":1}', '"Id"', '"Id"'
        [Management.Automation.PSSerializer]::Serialize($record) | Should -Not -BeLike '*Count*'
    }

    It 'compares objects by value, and sums them up in plain JSON' {
        '{"Id":1,"V":{"a":1,"b":[2.5,"x"]}}' | ConvertFrom-Json | Add-RdbRecord T -Create -PrimaryKey Id
        '{"Id":1,"V":{"b":[2.50,"x"],"a":1}}' | ConvertFrom-Json | Compare-RdbRecord T | Should -BeNullOrEmpty
        @{ Id = 1; V = @{ a = 1; b = 2.50d, 'x' } } | Compare-RdbRecord T | Should -BeNullOrEmpty
        (@{ Id = 1; V = @{ a = 1; b = 'x', 2.5 } } | Compare-RdbRecord T).Summary | Should -BeExactly 'V: {"a":1,"b":[2.5,"x"]} -> {"a":1,"b":["x",2.5]}'
    }

    It 'widens a float to the double that it shows' {
        Add-RdbRecord T @{ F = [float]0.1 } -Create
        Assert-Error InvalidValue '`[float`](...)*double' { Set-RdbRecord T -All -Set @{ F = { $_.F * 1.1 } } }
        Set-RdbRecord T -All -Set @{ F = { [float]($_.F * 1) } }
        Set-RdbColumn T F -Type double
        Add-RdbRecord T @{ F = [float]0.1 }
        (Get-RdbRecord T).F -eq 0.1 | Should -HaveCount 2
    }
}
