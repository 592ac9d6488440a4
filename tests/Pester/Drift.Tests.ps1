BeforeDiscovery { $ways = 'Sync', 'PipedSync', 'Import', 'Add' }

BeforeAll {
    . $PSScriptRoot/Common.ps1
    . $PSScriptRoot/Nights.ps1
}

Describe 'Data that drifts from night to night' {
    BeforeEach { $db = Enter-Database }
    AfterEach { Exit-Database $db }

    Context 'Warnings' {
        It 'gives one warning for 30 columns of <Cells>, and lists them' -ForEach @(
            @{ Cells = '1', '2', 'n/a'; With = @{} }
            @{ Cells = '03/04/2025', '04/04/2025', '05/04/2025'; With = @{} }
            @{ Cells = '1.1', '1.10', '1.9'; With = @{} }
            @{ Cells = '45772', '45773', '45774'; With = @{ ColumnType = 1..30 | ForEach-Object { $types = @{} } { $types["C$_"] = 'datetime' } { $types } } }
        ) {
            $header = 'Id,' + ((1..30 | ForEach-Object { "C$_" }) -join ',')
            $rows = 0..2 | ForEach-Object { "$_" + ",$($Cells[$_])" * 30 }

            $warnings = @(Sync-Night ((@($header) + $rows) -join '\n') $With)

            $warnings.Count | Should -Be 1
            $warnings[0] | Should -BeLike "*column 'C1'*'C2', 'C3'*'C30'*"
        }

        It 'does not ask to correct a code among numbers, and is quiet once told that it is text' {
            $night = 'Id,Room\n1,15\n2,16\n3,16a'

            Sync-Night $night | Should -BeLike "*'16a' is not a number, so the column is text. If text is right, -ColumnType @{ 'Room' = 'string' } says so.*"
            Remove-RdbTable T
            Sync-Night $night @{ ColumnType = @{ Room = 'string' } } | Should -BeNullOrEmpty
        }
    }

    Context 'Where a type came from' {
        BeforeAll { function Get-Origin($Database = $db) { (Get-RdbTable T -Database $Database).Columns.TypeOrigin -join ',' } }
        BeforeEach { $null = Sync-Night 'Id,Named,Empty,Unsaid\n1,5,,n/a' @{ ColumnType = @{ Named = 'int' } } }

        It 'is remembered through changes of columns, a copy and compaction' {
            Add-RdbColumn T Gone int
            Remove-RdbColumn T Gone
            Set-RdbColumn T Named -Type long -NewName Renamed
            Optimize-RdbDatabase
            $copy = Open-RdbDatabase -InMemory -NoDefault
            $null = Copy-RdbTable T -Database $db -Destination $copy

            Get-Origin | Should -Be 'Guessed,Chosen,Pending,Pending'
            Get-Origin $copy | Should -Be 'Guessed,Chosen,Pending,Pending'
        }

        It 'is in a backup' -Tag Embedded {
            Backup-RdbDatabase -Destination copy

            Get-Origin copy | Should -Be 'Guessed,Chosen,Pending,Pending'
        }

        It 'is a choice once a command names the type' {
            Set-RdbColumn T Empty -Type string
            $null = Sync-Night 'Id,Plain\n1,5' @{ AsText = $true }

            Get-Origin | Should -Be 'Guessed,Chosen,Chosen,Pending,Chosen'
        }
    }

    Context 'A stray among bools, dates or numbers' {
        BeforeAll { $first = 'Id,Up,Seen,Ram\n1,False,12/26/2020,8\n2,True,03/15/2026,16' }

        It 'leaves the other values their types on every later night, through <_>' -ForEach $ways {
            Sync-Night $first -Via $_ | Should -BeNullOrEmpty

            foreach ($night in 2, 3) {
                $warnings = @(Sync-Night "$first\n3,unknown,never,n/a" -Via $_)

                $warnings.Count | Should -Be 1
                $warnings[0] | Should -BeLike "*'Up': 'unknown' is not a bool*'Seen', 'Ram'*-NullValue 'unknown', 'never', 'n/a'*"
                Get-Value Up | Should -BeExactly 'Boolean:False Boolean:True String:unknown'
                Get-Value Seen | Should -BeExactly 'DateTime:2020-12-26 DateTime:2026-03-15 String:never'
                Get-Value Ram | Should -BeExactly 'Int64:8 Int64:16 String:n/a'
            }

            Sync-Night "$first\n3,False,,1.5\n4,True,01/31/2021,1E+40" -Via $_ | Should -BeNullOrEmpty
            Get-Value Up | Should -BeExactly 'Boolean:False Boolean:True Boolean:False Boolean:True'
            Get-Value Seen | Should -BeExactly 'DateTime:2020-12-26 DateTime:2026-03-15 null DateTime:2021-01-31'
            Get-Value Ram | Should -BeExactly 'Int64:8 Int64:16 Decimal:1.5 Double:1E+40'
        }

        It 'is the only change that a comparison finds, and the only record that a filter on dates misses' {
            $null = Sync-Night $first
            $null = Sync-Night "$first\n3,unknown,never,4"
            Set-File n.csv "$first\n3,unknown,0,4"

            (Compare-RdbRecord T n.csv -WarningAction Ignore).Summary | Should -BeLike 'Seen: *never* -> *0*'
            Remove-RdbRecord T { $_.Seen -lt [datetime]'2025-01-01' } -WarningAction Ignore
            (Get-RdbRecord T -OrderBy Id).Id | Should -Be 2, 3
        }

        It 'leaves Set-RdbRecord reading text as the old type' {
            $null = Sync-Night $first
            $null = Sync-Night "$first\n3,unknown,,4"

            Set-RdbRecord T -Key 2 -Set @{ Up = 'False' }
            [pscustomobject]@{ Id = '1'; Up = 'yes' } | Set-RdbRecord T

            Get-Value Up | Should -BeExactly 'Boolean:True Boolean:False String:unknown'
        }

        It 'leaves an export as plain as it was, and a sync of that export changes nothing' {
            $null = Sync-Night $first
            $null = Sync-Night "$first\n3,unknown,never,1.5\n4,[x,,n/a"

            Export-RdbCsv T out.csv -OrderBy Id

            Get-Content out.csv | Select-Object -Skip 1 | Should -Be '1,False,2020-12-26,8', '2,True,2026-03-15,16', '3,unknown,never,1.5', '4,"""[x""",,n/a'
            Compare-RdbRecord T out.csv -WarningAction Ignore | Should -BeNullOrEmpty
        }

        It 'is undone by the command that the warning gives' {
            $null = Sync-Night $first
            $warning = Sync-Night "$first\n3,it's off,,4"
            (Get-RdbTable T).Columns[1].UsualType | Should -Be 'bool'

            & ([scriptblock]::Create(($warning -replace '.* run (Set-RdbColumn .*)\.$', '$1')))

            Get-Type T | Should -Be 'long,bool,datetime,long'
            Get-Value Up | Should -BeExactly 'Boolean:False Boolean:True null'
        }

        It 'is undone so too beside a fraction, and when it is a number from JSON' {
            Add-RdbRecord T @{ Id = 1; Up = $true; Ram = 8 } -Create
            $warnings = @(Get-Warning { Add-RdbRecord T @{ Id = 2; Up = -1 } -WidenColumn }) +
            (Get-Warning { Add-RdbRecord T @{ Id = 3; Ram = '0.5' }, @{ Id = 4; Ram = 'n/a' } -WidenColumn })

            $warnings | ForEach-Object { & ([scriptblock]::Create(($_ -replace '.* run (Set-RdbColumn .*)\.$', '$1'))) }

            Get-Value Up | Should -BeExactly 'Boolean:True null null null'
            Get-Value Ram | Should -BeExactly 'Decimal:8 null Decimal:0.5 null'
        }

        It 'gets no command that would erase it, if it looks like a real value' {
            $null = Sync-Night $first

            $warning = Sync-Night 'Id,Seen\n1,13/04/25' @{ AddColumn = $false }

            $warning | Should -BeLike '*-Culture*real values*'
            $warning | Should -Not -BeLike "*-NullValue '*"
        }

        It 'stops a job that asks for that with nothing stored, through <_>' -ForEach $ways {
            $null = Sync-Night $first

            { Sync-Night "$first\n3,unknown,,4" @{ WarningAction = 'Stop' } -Via $_ 3>$null } | Should -Throw '*not a bool*'

            Get-Type T | Should -Be 'long,bool,datetime,long'
            (Measure-RdbRecord T).Count | Should -Be 2
        }

        It 'may be a list among text, which stays text' {
            Add-RdbRecord T @{ Id = 1; Tag = 'web' } -Create -PrimaryKey Id

            Get-Warning { Add-RdbRecord T @{ Id = 2; Tag = 'web', 'db' } -WidenColumn } | Should -BeLike '*now holds objects*'
            Sync-Night 'Id,Tag\n3,5' | Should -BeNullOrEmpty

            Get-Value Tag | Should -BeExactly 'String:web Object[]:web db String:5'
            Export-RdbCsv T out.csv
            Compare-RdbRecord T out.csv | Should -BeNullOrEmpty
        }

        It 'warns once that a column holds objects when a list comes' {
            Add-RdbRecord T @{ Id = 1; Port = 80 } -Create

            Get-Warning { Add-RdbRecord T @{ Id = 2; Port = 80, 443 } -WidenColumn } | Should -BeLike "*'Port'*now holds objects*"
            Get-Warning { Add-RdbRecord T @{ Id = 3; Port = 22, 23 }, @{ Id = 4; Port = '8080' } } | Should -BeNullOrEmpty
            Get-Value Port | Should -BeExactly 'Int32:80 Object[]:80 443 Object[]:22 23 Int32:8080'
        }
    }

    Context 'A cell that a number would not keep' {
        BeforeAll {
            $first = 'Id,Zip,Phone,Fw\n1,10115,4712345678,2.1'
            $second = 'Id,Zip,Phone,Fw\n1,01067,+4712345679,2.10'
        }

        It 'makes a guessed column text, through <_>' -ForEach $ways {
            $null = Sync-Night "$first\n2,20095,4700000000,3.5" -Via $_

            Sync-Night $second -Via $_ | Should -BeLike "*'Zip'*'01067'*now text*'Phone', 'Fw'*"

            Get-Type T | Should -Be 'long,string,string,string'
            Get-RdbRecord T -OrderBy Id | Format-Row | Should -Be '1,01067,+4712345679,2.10 2,20095,4700000000,3.5'
            Sync-Night $second -Via $_ | Should -BeNullOrEmpty
        }

        It 'is warned of without -WidenColumn, through <_>' -ForEach $ways {
            $null = Sync-Night $first -Via $_

            Sync-Night $second @{ WidenColumn = $false } -Via $_ | Should -BeLike "*'Zip': '01067'*'Phone', 'Fw'*-WidenColumn*"

            Get-Type T | Should -Be 'long,long,long,decimal'
        }

        It 'is warned of by a comparison' {
            $null = Sync-Night $first
            Set-File n.csv $second

            Get-Warning { Compare-RdbRecord T n.csv } | Should -BeLike "*'Zip': '01067'*'Phone', 'Fw'*"
        }

        It 'keeps <Later> that comes after <Earlier> in column <Name>' -ForEach @(
            @{ Name = 'Fw'; Earlier = '2.10'; Later = '2.1' }, @{ Name = 'Room'; Earlier = '12'; Later = '12E3' }
            @{ Name = 'Phone'; Earlier = '12'; Later = '912 345 678' }, @{ Name = 'Ports'; Earlier = '80'; Later = '135,139,445' }
            @{ Name = 'Version'; Earlier = '1.9'; Later = '1.10' }, @{ Name = 'Esx'; Earlier = '8.1'; Later = '6.7.1' }
        ) {
            $null = Sync-Night "Id,$Name\n1,$Earlier"

            $null = Sync-Night "Id,$Name\n1,`"$Later`""

            Get-Value $Name | Should -BeExactly "String:$Later"
        }

        It 'is warned of in a key, and beside numbers that are no versions' {
            $null = Sync-Night 'Id,Load\n2.1,2.1\n3.5,1.50'

            Sync-Night 'Id,Load\n4,2.10' | Should -BeLike "*'Load': '2.10'*"
            Sync-Night 'Id,Load\n2.10,3' | Should -BeLike "*'Id': '2.1*Set-RdbColumn -Type string*"
        }

        It 'is not seen in amounts with points between their thousands' {
            $null = Sync-Night 'Id;Betrag\n1;900'

            Sync-Night 'Id;Betrag\n1;1.200\n2;12,5' | Should -BeNullOrEmpty

            Get-Value Betrag | Should -BeExactly 'Decimal:1200 Decimal:12.5'
        }

        It 'leaves amounts as numbers when they gain a final zero' {
            $null = Sync-Night 'Id,Price,Load\n1,2.1,0.5\n2,3,0.05'

            Sync-Night 'Id,Price,Load\n1,2.10,0.50\n2,3.00,0.05' | Should -BeNullOrEmpty

            Get-Type T | Should -Be 'long,decimal,decimal'
        }

        It 'leaves a declared type alone without a word, and a key with one' {
            $null = Sync-Night 'Id,Zip\n1,10115' @{ ColumnType = @{ Zip = 'long' } }

            Sync-Night 'Id,Zip\n1,01067' | Should -BeNullOrEmpty
            Sync-Night 'Id,Zip\n01,01067' | Should -BeLike "*key column 'Id'*'01'*"

            Get-Row T | Should -Be '1,1067'
        }

        It 'keeps a code in a column that a stray has made hold objects' {
            $null = Sync-Night 'Id,Zip\n1,10115'
            $null = Sync-Night 'Id,Zip\n2,none'

            Sync-Night 'Id,Zip\n3,01067' @{ WidenColumn = $false } | Should -BeLike "*'01067'*kept as they are*"
            Get-Value Zip | Should -BeExactly 'Int64:10115 String:none String:01067'
            Sync-Night 'Id,Zip\n3,01067' | Should -BeLike '*now text*'
            Get-Value Zip | Should -BeExactly 'String:10115 String:none String:01067'
        }

        It 'warns that a guessed type drops <Dropped>, until the type is chosen' -ForEach @(
            @{ Earlier = '5'; Later = '9%'; Dropped = 'its unit'; Type = 'long' }
            @{ Earlier = '2025-04-25T13:00:00Z'; Later = '2025-04-25T13:00:00+02:00'; Dropped = 'its offset'; Type = 'datetime' }
        ) {
            $null = Sync-Night "Id,X\n1,$Earlier"

            Sync-Night "Id,X\n1,$Later" | Should -BeLike "*without $Dropped*Set-RdbColumn -Type $Type*"
            Set-RdbColumn T X -Type $Type
            Sync-Night "Id,X\n1,$Later" | Should -BeNullOrEmpty
        }
    }

    Context 'A column that was made without values' {
        BeforeAll { $filled = 'Id,Cost,Off,Note\n1,9,False,new\n2,100,True,' }

        It 'takes the type of its first values, through <_>' -ForEach $ways {
            Sync-Night 'Id,Cost,Off,Note\n1,,,\n3,,,' -Via $_ | Should -BeNullOrEmpty

            Sync-Night $filled -Via $_ | Should -BeNullOrEmpty

            Get-Type T | Should -Be 'long,long,bool,string'
            Get-Value Cost | Should -BeExactly 'Int64:9 Int64:100 null'
            (Get-RdbRecord T { $_.Off }).Id | Should -Be 2
        }

        It 'does so for every column and the key after a header alone' {
            $null = Sync-Night 'Id,Cost,Off,Note'
            Enable-RdbHistory T

            Sync-Night $filled | Should -BeNullOrEmpty

            Get-Type T | Should -Be 'long,long,bool,string'
        }

        It 'does so for nulls from JSON and then objects' {
            $nightly = @{ Create = $true; Key = 'Id'; AddColumn = $true; WidenColumn = $true }
            Get-Warning { '{"Id":1,"Info":null,"Up":null}' | ConvertFrom-Json | Sync-RdbRecord T @nightly } | Should -BeNullOrEmpty

            Get-Warning { '{"Id":2,"Info":{"os":"linux"},"Up":false}' | ConvertFrom-Json | Sync-RdbRecord T @nightly } | Should -BeNullOrEmpty

            (Get-RdbRecord T -Key 2).Info.os | Should -Be 'linux'
            Get-Value Up | Should -BeExactly 'null Boolean:False'
        }

        It 'warns without -WidenColumn, and converts what it has stored once that is given, through <_>' -ForEach $ways {
            $null = Sync-Night 'Id,Cost,Off,Note\n1,,,' -Via $_

            Sync-Night "$filled\n3,1.5,," @{ WidenColumn = $false } -Via $_ | Should -BeLike "*'Cost'*as text*column 'Off'.*-WidenColumn*"
            Sync-Night $filled -Via $_ | Should -BeLike "*'Cost'*is now a decimal*'Off'*"

            Get-Value Cost | Should -BeExactly 'Decimal:9 Decimal:100 Decimal:1.5'
        }

        It 'does so beside the placeholder <_> that it has held so far' -ForEach 'unknown', 'never', '#N/A', '#DIV/0!' {
            $null = Sync-Night "Id,Up\n1,$_\n2,"

            Sync-Night 'Id,Up\n3,False' | Should -BeLike "*-Type bool -NullValue '$_'*"

            Get-Value Up | Should -BeExactly "String:$_ null Boolean:False"
        }

        It 'stays text once it has held a code' {
            $null = Sync-Night 'Id,Zip\n1,'
            $null = Sync-Night 'Id,Zip\n1,01067'

            Sync-Night 'Id,Zip\n1,10115' | Should -BeNullOrEmpty

            Get-Value Zip | Should -BeExactly 'String:10115'
        }

        It 'stays text, and says so once, if a stored value would be lost' {
            $null = Sync-Night 'Id,Zip\n1,'
            Set-RdbRecord T -Key 1 -Set @{ Zip = '01067' }

            Sync-Night 'Id,Zip\n2,10115' | Should -BeLike "*stays text*'01067' would lose*"
            Sync-Night 'Id,Zip\n2,10115' | Should -BeNullOrEmpty

            Get-Value Zip | Should -BeExactly 'String:01067 String:10115'
        }

        It 'stays as it was declared' {
            $null = Sync-Night 'Id,Cost,Off,Note\n1,,,' @{ ColumnType = @{ Cost = 'string'; Off = 'string' } }

            Sync-Night $filled | Should -BeNullOrEmpty

            Get-Type T | Should -Be 'long,string,string,string'
        }
    }

    Context 'A column that is text for a doubt' {
        It 'gets its type once <Settled>' -ForEach @(
            @{ Settled = 'a date shows its order'; First = '03/04/2025'; Later = '25/04/2025'; With = @{}; Values = 'DateTime:2025-04-03 DateTime:2025-04-25' }
            @{ Settled = '-Culture is given'; First = '03/04/2025'; Later = '05/04/2025'; With = @{ Culture = 'en-GB' }; Values = 'DateTime:2025-04-03 DateTime:2025-04-05' }
            @{ Settled = 'it is given for a number'; First = '"1,200"'; Later = '900'; With = @{ Culture = 'en-US' }; Values = 'Int64:1200 Int64:900' }
            @{ Settled = '-NullValue is given'; First = 'True\n3,unknown'; Later = 'False'; With = @{ NullValue = 'unknown' }; Values = 'Boolean:True Boolean:False null' }
        ) {
            Sync-Night "Id,X\n1,$First" | Should -BeLike '*so the column is text*'
            Sync-Night "Id,X\n1,$First" | Should -BeNullOrEmpty

            Sync-Night "Id,X\n2,$Later" (@{ WidenColumn = $false } + $With) | Should -BeLike '*kept as text*-WidenColumn*'
            Sync-Night "Id,X\n2,$Later" $With | Should -BeLike '*was text, and is now*'

            Get-Value X | Should -BeExactly $Values
        }

        It 'stays text when its code merely stays away' {
            $null = Sync-Night 'Id,Room\n1,1.5\n2,16a'

            1..2 | ForEach-Object { Sync-Night 'Id,Room\n1,1.5\n2,16' } | Should -BeNullOrEmpty

            Get-Type T | Should -Be 'long,string'
        }

        It 'is not made of typed values beside a placeholder' {
            Get-Warning { Add-RdbRecord T @{ Id = 1; Ram = 5 }, @{ Id = 2; Ram = 'unknown' } -Create } | Should -BeLike "*'unknown' is not an int*"

            Add-RdbRecord T @{ Id = 3; Ram = '100' }

            Get-Value Ram | Should -BeExactly 'Int32:5 String:unknown Int32:100'
        }
    }

    Context '-ColumnType for a column that exists' {
        It 'converts it where nothing is lost, through <_>' -ForEach $ways {
            $null = Sync-Night 'Id,Zip,Up\n1,10115,True\n2,20095,unknown\n3,1,False' -Via $_

            $later = @{ ColumnType = @{ Zip = 'string'; Up = 'bool' }; NullValue = 'unknown' }
            Sync-Night 'Id,Zip,Up\n3,01067,False' $later -Via $_ | Should -BeNullOrEmpty

            Get-Value Zip | Should -BeExactly 'String:10115 String:20095 String:01067'
            Get-Value Up | Should -BeExactly 'Boolean:True null Boolean:False'
        }

        It 'warns and changes nothing <When>' -ForEach @(
            @{ When = 'where a code would be lost'; Cell = '01067'; Widen = $true }
            @{ When = 'where a value does not fit'; Cell = 'none'; Widen = $true }
            @{ When = 'without -WidenColumn'; Cell = 'none'; Widen = $false }
        ) {
            $null = Sync-Night "Id,Zip\n1,$Cell"

            Sync-Night 'Id,Zip\n2,10115' @{ ColumnType = @{ Zip = 'int' }; WidenColumn = $Widen } |
                Where-Object { $_ -like '*-ColumnType*' } | Should -BeLike "*stays a string*Set-RdbColumn 'T' 'Zip' -Type 'int'*"

            Get-Value Zip | Should -BeExactly "String:$Cell String:10115"
        }

        It 'leaves a column alone that has been widened from that type' {
            $named = @{ ColumnType = @{ Ram = 'int' } }
            $null = Sync-Night 'Id,Ram\n1,8' $named
            $null = Sync-Night 'Id,Ram\n1,0.5' $named

            foreach ($ram in '0.5', '8', '8') { Sync-Night "Id,Ram\n1,$ram" $named | Should -BeNullOrEmpty }

            Get-Type T | Should -Be 'long,decimal'
        }

        It 'reads serial dates on every night as on the first, through <_>' -ForEach $ways {
            foreach ($serial in '45714.5', '45715') { $null = Sync-Night "Id,Made\n1,$serial" @{ ColumnType = @{ Made = 'datetime' } } -Via $_ }

            Get-Value Made | Should -BeExactly 'DateTime:2025-02-27'
        }

        It 'may name a column that the input no longer has' {
            $null = Sync-Night 'Id,Zip\n1,10115' @{ ColumnType = @{ Zip = 'string' } }

            $null = Sync-Night 'Id\n2' @{ ColumnType = @{ Zip = 'string' } }

            Get-Row T | Should -Be '1,10115 2,null'
        }
    }

    Context 'Input that does not show how it is written' {
        It 'reads dates in the order that <Source> showed, and says so' -ForEach @(
            @{ Source = 'the first night'; Before = @('25/04/2025'); With = @{} }
            @{ Source = 'the first night of a named type'; Before = @('25/04/2025'); With = @{ ColumnType = @{ Seen = 'datetime' } } }
            @{ Source = 'a later night'; Before = '2025-04-24', '25/04/2025'; With = @{} }
            @{ Source = 'its first values'; Before = '', '25/04/2025'; With = @{} }
        ) {
            $Before | ForEach-Object { Sync-Night "Id,Seen\n1,$_" $With } | Should -BeNullOrEmpty

            Sync-Night 'Id,Seen\n1,01/05/2025' $With | Should -BeLike '*day first, as earlier input was*-Culture en-GB*'

            Get-Value Seen | Should -BeExactly 'DateTime:2025-05-01'
            Compare-RdbRecord T n.csv -WarningAction Ignore | Should -BeNullOrEmpty
        }

        It 'does not take the order of another column that has always had the other one' {
            $null = Sync-Night 'Id,British,American\n1,25/04/2025,04/25/2025'

            $null = Sync-Night 'Id,British,American\n1,25/04/2025,05/01/2025'

            Get-Value American | Should -BeExactly 'DateTime:2025-05-01'
        }

        It 'takes the order of another column that has turned round' {
            $null = Sync-Night 'Id,Made,Seen\n1,25/04/2025,25/04/2025'

            $null = Sync-Night 'Id,Made,Seen\n1,04/25/2025,05/01/2025'

            Get-Value Seen | Should -BeExactly 'DateTime:2025-05-01'
        }

        It 'is still refused without -WidenColumn' {
            $null = Sync-Night 'Id,Seen\n1,25/04/2025'

            Assert-Error InvalidValue 'ambiguous' { Sync-Night 'Id,Seen\n1,01/05/2025' @{ WidenColumn = $false } }
        }

        It 'warns when the order turns round' {
            $null = Sync-Night 'Id,Seen\n1,25/04/2025'

            Sync-Night 'Id,Seen\n1,04/26/2025\n2,05/01/2025' | Should -BeLike '*month first, unlike earlier input*'

            Get-Value Seen | Should -BeExactly 'DateTime:2025-04-26 DateTime:2025-05-01'
        }

        It 'reads decimal commas as on the first night' {
            Sync-Night 'Id,Load\n1,"0,5"' | Should -BeNullOrEmpty

            Sync-Night 'Id,Load\n1,"0,5"\n2,"1,5"' @{ WidenColumn = $false } | Should -BeNullOrEmpty
            Sync-Night 'Id,Load\n3,"1,234"' | Should -BeLike '*decimal comma, as earlier input was*'

            Get-Value Load | Should -BeExactly 'Decimal:0.5 Decimal:1.5 Decimal:1.234'
        }
    }

    Context 'A column that is renamed or goes' {
        BeforeEach { $null = Sync-Night 'Id,EndDate,Ram\n1,2025-04-25,8' }

        It 'is warned of with the -ColumnMap that mends it, through <_>' -ForEach $ways {
            $renamed = 'Id,End Date,Ram\n1,2026-01-31,8'

            Sync-Night $renamed -Via $_ | Should -BeLike "*-ColumnMap @{ 'End Date' = 'EndDate' }."
            Sync-Night $renamed @{ ColumnMap = @{ 'End Date' = 'EndDate' } } -Via $_ | Should -BeNullOrEmpty

            Get-Value EndDate | Should -BeExactly 'DateTime:2026-01-31'
        }

        It 'may get its old name back while -ColumnMap is still given' {
            $null = Sync-Night 'Id,EndDate,Ram\n1,2026-01-31,8' @{ ColumnMap = @{ 'End Date' = 'EndDate' } }

            Get-Value EndDate | Should -BeExactly 'DateTime:2026-01-31'
        }

        It 'is known by <How>' -ForEach @(
            @{ How = 'its place'; Header = 'Id,Leaves,Ram'; With = @{}; Map = "'Leaves' = 'EndDate'" }
            @{ How = 'a longer name'; Header = 'Id,EndDate,RamGB'; With = @{}; Map = "'RamGB' = 'Ram'" }
            @{ How = 'its name among ignored properties'; Header = 'Id,end_date,Ram'; With = @{ AddColumn = $false; IgnoreExtraProperty = $true }; Map = "'end_date' = 'EndDate'" }
        ) {
            Sync-Night "$Header\n1,2026-01-31,8" $With | Should -BeLike "*-ColumnMap @{ $Map }."
        }

        It 'is paired with the column that was filled last, when it is renamed a second time' {
            $null = Sync-Night 'Id,End Date,Ram\n1,2026-01-31,8'

            Sync-Night 'Id,End_Date,Ram\n1,2026-01-31,8' @{ ExcludeProperty = 'EndDate' } | Should -BeLike "*-ColumnMap @{ 'End_Date' = 'End Date' }."
        }

        It 'is warned of while records change without it, until it is excluded' {
            Sync-Night 'Id,Ram\n1,16' | Should -BeLike "*lacks the column 'EndDate'*stale*-ExcludeProperty*"
            Sync-Night 'Id,Ram\n1,16' | Should -BeNullOrEmpty
            Sync-Night 'Id,Ram\n1,32' @{ ExcludeProperty = 'EndDate' } | Should -BeNullOrEmpty
        }

        It 'is not suspected of a column that was added by hand, or of a sync of some columns' {
            Add-RdbColumn T Owner string -Default IT

            Sync-Night 'Id,EndDate,Ram,Site\n1,2025-04-25,16,oslo' | Should -BeNullOrEmpty
            Sync-Night 'Id,Ram\n1,32' @{ AddColumn = $false } | Should -BeNullOrEmpty
        }
    }

    Context 'Keys that differ only in letter case' {
        It 'are warned of if they look like tokens, and told apart as the warning says, through <_>' -ForEach $ways {
            $null = Sync-Night 'Id,N\nQUJDaA==,1' -Via $_

            Sync-Night 'Id,N\nQUJDAA==,1' -Via $_ | Should -BeLike "*look like two ids*Set-RdbColumn 'T' 'Id' -CaseSensitive*"
            $null = Sync-Night 'Id,N\nQUJDaA==,1' -Via $_
            Set-RdbColumn T Id -CaseSensitive
            Sync-Night 'Id,N\nQUJDAA==,2' -Via $_ | Should -BeNullOrEmpty

            Get-Row T | Should -BeExactly 'QUJDaA==,1 QUJDAA==,2'
        }

        It 'warns <Warns> for <Stored> and <Offered> when rows are skipped' -ForEach @(
            @{ Stored = '001A0000006Vm9r'; Offered = '001A0000006Vm9R'; Warns = $true }
            @{ Stored = 'WebServer01'; Offered = 'Webserver01'; Warns = $false }
            @{ Stored = 'SqlProdEu01'; Offered = 'SQLPRODEU01'; Warns = $false }
            @{ Stored = 'Ann.Lee@example.com'; Offered = 'ann.lee@example.com'; Warns = $false }
        ) {
            $null = Sync-Night "Id\n$Stored"

            [bool](Sync-Night "Id\n$Offered" @{ OnConflict = 'Skip' } -Via Import) | Should -Be $Warns
        }

        It 'get advice that works when they come in one load, through <_>' -ForEach 'Sync', 'Import' {
            $via = $_
            $both = 'Id\nQUJDaA==\nQUJDAA=='
            $with = if ($via -eq 'Import') { @{ OnConflict = 'Error' } } else { @{} }

            Assert-Error DuplicateKey "-ColumnType @{ 'Id' = @{ Type = 'string'; CaseSensitive = `$true } }" { Sync-Night $both $with -Via $via }

            $null = Sync-Night $both ($with + @{ ColumnType = @{ Id = @{ Type = 'string'; CaseSensitive = $true } } }) -Via $via
            (Measure-RdbRecord T).Count | Should -Be 2
        }
    }
}
