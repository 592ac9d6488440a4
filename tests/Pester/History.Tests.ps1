BeforeAll {
    . $PSScriptRoot/Common.ps1

    function Get-Story { @(Get-RdbHistory @args | ForEach-Object { "$($_.Commit) $_" }) -join ' | ' }
}

Describe 'History' {
    BeforeEach {
        $db = Enter-Database
        Add-Host
        Enable-RdbHistory Hosts
        $original = Get-Row Hosts
    }
    AfterEach { Exit-Database $db }

    Context 'recording' {
        It 'says who changed what, and when' {
            $start = Get-Date
            Use-RdbTransaction -Comment 'Ticket 17' { Set-RdbRecord Hosts -Key a -Set @{ Ram = 16; Site = $null } }
            $entry = Get-RdbHistory Hosts
            "$($entry.Columns) | $($entry.Summary) | $($entry.Before.Ram) $($entry.After.Ram)" | Should -BeExactly 'Site Ram | Site: osl -> (empty); Ram: 8 -> 16 | 8 16'
            $entry.User | Should -BeLike "*$([Environment]::UserName)"
            "$($entry.Computer) $($entry.Comment)" | Should -Be "$([Environment]::MachineName) Ticket 17"
            $entry.Time | Should -BeGreaterOrEqual $start
            Get-RdbCommit | Select-Object Id, Comment, Tables, Added, Changed, Removed | Format-Row | Should -Be '1,Ticket 17,Hosts,0,1,0'
        }

        It 'keeps one net change for each record of a commit, and nothing of a rollback' {
            Use-RdbTransaction {
                1..3 | ForEach-Object { Set-RdbRecord Hosts -Key a -Set @{ Ram = $_ } }
                Add-RdbRecord Hosts @{ Name = 'x' }
                Remove-RdbRecord Hosts -Key x, b
                Add-RdbRecord Hosts @{ Name = 'b'; Site = 'ber'; Ram = 16 }
                try { Use-RdbTransaction { Remove-RdbRecord Hosts -All; throw 'no' } } catch { "$_" | Should -Be no }
                Get-RdbRecord Hosts -AsOf 0 | Format-Row | Should -BeExactly $original
            }
            Remove-RdbRecord Hosts -All -WhatIf
            Set-RdbRecord Hosts -Key b -Set @{ Ram = 16 }
            Set-RdbRecord Hosts -Key c -Set @{ Name = 'd' }
            Get-Story Hosts | Should -BeExactly '1 Changed a Ram: 8 -> 3 | 2 Removed c | 2 Added d'
        }

        It 'is chosen by key, time and commit' {
            1..3 | ForEach-Object { Set-RdbRecord Hosts -Key a, b -Set @{ Ram = $_ } }
            $second = (Get-RdbCommit -Last 2)[0]
            Get-Story Hosts -Key A -Since $second.Time | Should -Be '2 Changed a Ram: 1 -> 2 | 3 Changed a Ram: 2 -> 3'
            Get-Story Hosts b -Until $second.Time.ToUniversalTime() | Should -Be '1 Changed b Ram: 16 -> 1 | 2 Changed b Ram: 1 -> 2'
            (Get-RdbHistory -Commit 1, 3).Commit | Should -Be 1, 1, 3, 3
            ($second | Get-RdbHistory).Key | Should -Be a, b
            (Get-RdbCommit -Since $second.Time -Until ([datetimeoffset]$second.Time)).Id | Should -Be 2
            Get-RdbHistory Hosts -Key @() | Should -BeNullOrEmpty
        }

        It 'is off, on again and off as often as asked, and takes no names from users' {
            Remove-RdbRecord Hosts -Key a
            Enable-RdbHistory Hosts -KeepDays 30
            Enable-RdbHistory Hosts -PassThru | Select-Object KeepsHistory, HistoryKeepDays | Format-Row | Should -Be 'True,30'
            @{ A = 1 } | Add-RdbRecord RdbCommits -Create
            (Get-RdbTable).Name | Should -Be Hosts, RdbCommits
            Get-Story | Should -Be '1 Removed a'
            1..2 | ForEach-Object { Disable-RdbHistory Hosts }
            Get-RdbCommit | Should -BeNullOrEmpty
            Enable-RdbHistory Hosts
            Assert-Error HistoryNotAvailable 'begins later' { Get-RdbRecord Hosts -AsOf 1 }
            Remove-RdbTable Hosts
            (Get-RdbTable RdbHistory? -System) | Should -BeNullOrEmpty
        }

        It 'refuses <Command>' -ForEach @(
            @{ Command = 'New-RdbTable Log @{ A = "int" }; Enable-RdbHistory Log'; Id = 'InvalidSchema'; Text = 'no primary key' }
            @{ Command = 'New-RdbTable Log @{ A = "int" }; Get-RdbRecord Log -AsOf 0'; Id = 'HistoryNotAvailable'; Text = 'Enable-RdbHistory' }
            @{ Command = 'Get-RdbRecord Hosts -AsOf (Get-Date).AddDays(-1)'; Id = 'HistoryNotAvailable'; Text = 'begins later' }
            @{ Command = 'Get-RdbRecord Hosts -AsOf 20260301'; Id = 'HistoryNotAvailable'; Text = 'no commit 20260301' }
            @{ Command = 'Get-RdbRecord Hosts -AsOf yesterday'; Id = 'InvalidValue'; Text = 'Give a date' }
            @{ Command = 'Get-RdbHistory Hosts -Since 7'; Id = 'InvalidValue'; Text = 'Give a date' }
            @{ Command = 'Get-RdbHistory Hosts -Commit 7'; Id = 'HistoryNotAvailable'; Text = 'no commit 7' }
            @{ Command = 'Undo-RdbCommit -Last'; Id = 'HistoryNotAvailable'; Text = 'no commit' }
            @{ Command = 'Remove-RdbRecord RdbCommits -All'; Id = 'TableNotFound'; Text = 'RdbCommits' }
            @{ Command = 'Remove-RdbRecord "`0RdbCommits" -All'; Id = 'SystemTable'; Text = 'RdbCommits' }
            @{ Command = 'Get-RdbTable RdbHistor* -System | Remove-RdbTable'; Id = 'TableNotFound'; Text = 'RdbHistor' }
            @{ Command = 'Remove-RdbConstraint Hosts PK_Name; Add-RdbRecord Hosts @{ Name = "a" }'; Id = 'InvalidSchema'; Text = 'while it keeps history' }
            @{ Command = 'Remove-RdbConstraint Hosts PK_Name; Remove-RdbColumn Hosts Name -Confirm:$false'; Id = 'InvalidSchema'; Text = 'while it keeps history' }
        ) {
            Assert-Error $Id $Text ([scriptblock]::Create($Command))
        }
    }

    Context '-AsOf' {
        It 'works in Get, Measure, Export and Join' {
            Set-RdbRecord Hosts -All -Set @{ Ram = 1 }
            Remove-RdbRecord Hosts -Key a
            Get-RdbRecord Hosts -AsOf 0 -Key b, z, a | Format-Row | Should -Be 'b,ber,16 a,osl,8'
            (Measure-RdbRecord Hosts -Property Ram -Sum -AsOf 0).Sum | Should -Be 24
            Export-RdbCsv Hosts old.csv -AsOf 1 -Property Name -OrderBy Name -Descending
            Get-Content old.csv | Should -Be Name, c, b, a
            @(Join-RdbRecord Hosts Hosts Site -AsOf 1).Count | Should -Be 5
            (Measure-RdbRecord (Join-RdbRecord Hosts Hosts Name -AsView) -AsOf 0).Count | Should -Be 3
            (@{ Name = 'a' } | Join-RdbRecord Hosts -On Name -AsOf 0).Ram | Should -Be 8
        }

        It 'is refused where a view has given every table another moment' {
            1..2 | ForEach-Object { Set-RdbRecord Hosts -All -Set @{ Ram = $_ } }
            $view = Join-RdbRecord Hosts Hosts Name -AsOf 1 -AsView -Prefix Other
            Assert-Error InvalidValue 'an -AsOf of its own' { Get-RdbRecord $view -AsOf 2 }
            Assert-Error InvalidValue 'an -AsOf of its own' { Join-RdbRecord $view $view Name -AsOf 2 }
            Assert-Error InvalidValue 'an -AsOf of its own' { @{ Name = 'a' } | Join-RdbRecord $view -On Name -AsOf 2 }
            (Get-RdbRecord $view -AsOf 1).Ram | Should -Be 1, 1, 1
            Join-RdbRecord $view Hosts Name -AsOf 0 -Prefix Then -Where @{ Name = 'a' } -Property Ram, ThenRam | Format-Row | Should -Be '1,8'
        }

        It 'gives records that put a table back' {
            Set-RdbRecord Hosts -All -Set @{ Ram = 1 }
            Get-RdbRecord Hosts -Key a -AsOf 0 | Set-RdbRecord
            Get-Row Hosts | Should -Be 'a,osl,8 b,ber,1 c,OSL,1'
            $null = Get-RdbRecord Hosts -AsOf 0 | Sync-RdbRecord Hosts -RemoveMissing
            Get-Row Hosts | Should -Be $original
        }

        It 'gives records that <Back> puts back exactly' -ForEach @(
            @{ Back = 'Sync-RdbRecord Hosts -RemoveMissing' }, @{ Back = 'Set-RdbRecord' }, @{ Back = 'Add-RdbRecord Hosts -OnConflict Update' }
        ) {
            Add-RdbColumn Hosts Cost decimal
            Set-RdbRecord Hosts -Key b -Set @{ Site = ''; Cost = 1.50d }
            Set-RdbRecord Hosts -Key a -Set @{ Name = 'A' }
            Set-RdbRecord Hosts -Key b -Set @{ Site = $null; Cost = 1.5d }
            $null = Invoke-Expression "Get-RdbRecord Hosts -AsOf 1 | $Back"
            Get-Row Hosts | Should -BeExactly 'a,osl,8,null b,,16,1.50 c,OSL,null,null'
        }

        It 'finds a removed record by a key that an older one had too, after the history is written anew' {
            Remove-RdbRecord Hosts -Key c
            Remove-RdbConstraint Hosts PK_Name
            Add-RdbConstraint Hosts -PrimaryKey Site
            Remove-RdbRecord Hosts -Key osl
            Set-RdbColumn Hosts Ram -Type long
            (Get-RdbRecord Hosts -AsOf 1 -Key osl).Name | Should -Be a
            (Get-RdbRecord Hosts -AsOf 0 -Key osl).Name | Sort-Object | Should -Be a, c
        }

        It 'under <Culture> says of <Text>: <Said>' -ForEach @(
            @{ Culture = 'nb-NO'; Text = '01.03.2099'; Said = "InvalidValue*3 January 2099*1 March 2099*'2099-03-01'*" }
            @{ Culture = 'de-DE'; Text = '1. 3. 2099 08:00'; Said = 'InvalidValue*' }
            @{ Culture = 'en-GB'; Text = '01/03/2099'; Said = '*goes by 3 January 2099*' }
            @{ Culture = 'nb-NO'; Text = '03.03.2099'; Said = '' }
            @{ Culture = 'en-US'; Text = '01.03.2099'; Said = '' }
            @{ Culture = 'en-GB'; Text = '1 March 2099'; Said = '' }
            @{ Culture = 'th-TH'; Text = '2099-03-01'; Said = '' }
        ) {
            foreach ($read in { Get-RdbRecord Hosts -AsOf $Text }, { Get-RdbCommit -Since $Text }, { Get-RdbHistory -Until $Text }) {
                $heard = Use-Culture $Culture { try { & { $null = & $read } 3>&1 } catch { "$($_.FullyQualifiedErrorId) $_" } }
                "$heard" | Should -BeLike $Said
            }
        }

        It 'respects the kind of a date' -Skip:($env:OS -eq 'Windows_NT') {
            Remove-RdbRecord Hosts -Key a
            $script = '$time = (Get-RdbCommit -Database db).Time; $bare = [datetime]::new($time.Ticks)
                $time, $time.ToUniversalTime(), $bare, $bare.AddTicks(-1), $time.ToUniversalTime().AddTicks(-1) | ForEach-Object { (Measure-RdbRecord Hosts -AsOf $_ -Database db).Count }'
            Invoke-Child $script @{ TZ = 'Asia/Tokyo' } | Should -Be 2, 2, 2, 3, 3
        }

        It 'warns in <Read> of old values that a narrower type has cost, also once it is wide again' -ForEach @(
            @{ Read = '$null = Get-RdbRecord Hosts -AsOf 0 | Compare-RdbRecord Hosts' }
            @{ Read = '$null = Get-RdbRecord Hosts -Key b -AsOf 0' }
            @{ Read = '$null = Measure-RdbRecord Hosts @{ Site = "ber" } -AsOf 0' }
            @{ Read = '$null = Join-RdbRecord Hosts Hosts Name -AsOf 0' }
            @{ Read = 'Export-RdbCsv Hosts old.csv -AsOf 0' }
        ) {
            Set-RdbRecord Hosts -All -Set @{ Site = 'x' }
            Set-RdbRecord Hosts -All -Set @{ Ram = 1 }
            Set-RdbColumn Hosts Site -Type 'varchar(2)' -WarningAction Ignore
            Set-RdbColumn Hosts Site -Type string
            & ([scriptblock]::Create($Read)) 3>&1 | Should -BeLike "*shows null for old values*Site was '*Get-RdbHistory*"
            & ([scriptblock]::Create($Read.Replace('-AsOf 0', '-AsOf 1').Replace('old.csv', 'new.csv'))) 3>&1 | Should -BeNullOrEmpty
        }

        It 'keeps the text of a value that a new type cannot hold, also through Optimize and Backup' {
            Set-RdbRecord Hosts -All -Set @{ Site = '7' }
            Set-RdbColumn Hosts Site -Type int 3>&1 | Should -BeLike '*values in its history that an int cannot hold*'
            Remove-RdbColumn Hosts Ram
            Optimize-RdbDatabase
            Add-RdbColumn Hosts Ram int -Default 2
            $copy = if ($env:RDB_POSTGRES) { $db } else { Backup-RdbDatabase -Destination copy; 'copy' }
            Get-Story Hosts a -Database $copy | Should -BeExactly "1 Changed a Site: (empty) -> 7; Site was 'osl'"
            Get-RdbRecord Hosts -Key a -AsOf 0 | Format-Row | Should -Be 'a,null,2'
            Assert-Error InvalidValue "Site was 'osl'*-Force" { Undo-RdbCommit 1 }
        }
    }

    Context 'Undo-RdbCommit' {
        It 'shows its changes, makes them in a commit of its own, and can be undone' {
            $null = @{ Name = 'a'; Ram = 1 }, @{ Name = 'd' } | Sync-RdbRecord Hosts -RemoveMissing
            $synced = Get-Row Hosts
            "$(Undo-RdbCommit -Last -WhatIf)" | Should -Be 'Changed a Ram: 1 -> 8 Added b Added c Removed d'
            Get-Row Hosts | Should -Be $synced
            Undo-RdbCommit 1
            Get-RdbRecord Hosts -OrderBy Name | Format-Row | Should -BeExactly $original
            (Get-RdbCommit -Last 1).Comment | Should -Be 'Undo of commit 1'
            Undo-RdbCommit -Last
            Get-RdbRecord Hosts -OrderBy Name | Format-Row | Should -Be $synced
        }

        It 'refuses a record that has changed since, unless forced or undone in turn' {
            1..2 | ForEach-Object { Set-RdbRecord Hosts -All -Set @{ Ram = $_ } }
            Assert-Error RecordChanged "Name = 'a'*has changed since*-Force" { Undo-RdbCommit 1 }
            Get-RdbCommit -Last 2 | Undo-RdbCommit
            Get-Row Hosts | Should -Be $original
            Remove-RdbRecord Hosts -Key a
            Undo-RdbCommit 2 -Force
            (Get-RdbRecord Hosts).Ram | Should -Be 1, 1, 1
        }

        It 'with -Last warns that it passes over <Later>' -ForEach @(
            @{ Later = 'Add-RdbColumn Hosts Mail string'; Text = "definition of table 'Hosts' was changed" }
            @{ Later = 'Rename-RdbTable Hosts Pcs'; Text = "definition of table 'Pcs' was changed" }
            @{ Later = 'Remove-RdbTable Disks'; Text = "definition of table 'Disks' was changed" }
            @{ Later = 'Remove-RdbRecord Disks -All; Disable-RdbHistory Disks'; Text = "definition of table 'Disks' was changed" }
            @{ Later = 'Add-RdbRecord Log @{ Id = 1 } -Create'; Text = "tables without history stay: 'Log'" }
        ) {
            Add-RdbRecord Disks @{ Id = 1 } -Create -PrimaryKey Id
            Enable-RdbHistory Disks
            Set-RdbRecord Hosts -Key a -Set @{ Ram = 1 }
            Invoke-Expression $Later
            { Undo-RdbCommit -Last -WarningAction Stop 3>$null } | Should -Throw "*undoes commit 2*1 record of table '*' changed*$Text*"
            (Get-RdbCommit -Last 1).Id | Should -Be 2
        }

        It 'with -Last does not warn when nothing else can have changed' {
            Add-RdbColumn Hosts Mail string
            $null = @{ Name = 'a'; Ram = 1; Mail = 'x' } | Sync-RdbRecord Hosts
            Optimize-RdbDatabase
            Undo-RdbCommit -Last 3>&1 | Should -BeNullOrEmpty
        }

        It 'with -KeepLater puts back only the columns that the commit changed' {
            Set-RdbRecord Hosts -All -Set @{ Ram = 0 }
            Set-RdbRecord Hosts -Key a, b -Set @{ Site = 'tok' }
            Set-RdbRecord Hosts -Key b -Set @{ Ram = 16 }
            Assert-Error RecordChanged 'has changed since*-KeepLater' { Undo-RdbCommit 1 }
            Undo-RdbCommit 1 -KeepLater
            Get-Row Hosts | Should -BeExactly 'a,tok,8 b,tok,16 c,OSL,null'
        }

        It 'with -KeepLater refuses a later change to the same column, and with -Force overwrites only that' {
            Set-RdbRecord Hosts -All -Set @{ Ram = 0 }
            Set-RdbRecord Hosts -Key a -Set @{ Ram = 5; Site = 'tok' }
            Assert-Error RecordChanged "in column 'Ram'*Use -Force" { Undo-RdbCommit 1 -KeepLater }
            { Undo-RdbCommit 1 } | Should -Throw '*has changed since. Nothing was changed. Use -Force*'
            Undo-RdbCommit 1 -KeepLater -Force
            Get-Row Hosts | Should -BeExactly 'a,tok,8 b,ber,16 c,OSL,null'
        }

        It 'undoes commits that do not follow one another, over several tables' {
            Add-RdbRecord Disks @{ Id = 1; Size = 1 } -Create -PrimaryKey Id
            Enable-RdbHistory Disks
            $commits = foreach ($key in 'a', 'b', 'c') {
                Use-RdbTransaction { Remove-RdbRecord Hosts -Key $key; Add-RdbRecord Disks @{ Id = [int][char]$key } }
                Get-RdbCommit -Last 1
            }
            "$($commits[0, 2] | Undo-RdbCommit -PassThru)" | Should -Be 'Added c Removed 99 Added a Removed 97'
            (Get-RdbRecord Disks).Id | Should -Be 1, 98
        }

        It 'obeys constraints, and is all or nothing' {
            Remove-RdbRecord Hosts -Key a, b
            Add-RdbConstraint Hosts -UniqueKey Site
            Assert-Error DuplicateKey 'osl' { Undo-RdbCommit 1 }
            Get-Row Hosts | Should -Be 'c,OSL,null'
        }

        It 'brings back what a foreign key removed, and removes by it only when forced' {
            @{ Id = 1; Host = 'a' } | Add-RdbRecord Disks -Create -PrimaryKey Id
            Add-RdbConstraint Disks -ForeignKey Host -References Hosts -OnDelete Cascade
            Remove-RdbRecord Hosts -Key a
            Assert-Error HistoryNotAvailable "table 'Disks' without history" { Undo-RdbCommit -Last }
            Undo-RdbCommit -Last -Force
            $back = Get-RdbCommit -Last 1

            Enable-RdbHistory Disks
            Add-RdbRecord Disks @{ Id = 2; Host = 'a' }
            Remove-RdbRecord Hosts -Key a
            Undo-RdbCommit -Last
            (Get-RdbRecord Disks).Id | Should -Be 2
            Assert-Error RecordChanged 'foreign key*1 record' { $back | Undo-RdbCommit }
        }
    }
}
