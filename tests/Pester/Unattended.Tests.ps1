BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Scripts that run unattended' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    Context 'choosing and changing at once' {
        It 'changes and removes the first in an order' {
            (Set-RdbRecord Hosts @{ Site = 'osl' } -OrderBy Name -Descending -First 1 -Set @{ Ram = 1 } -PassThru).Name | Should -Be c
            (Remove-RdbRecord Hosts -All -OrderBy { - $_.Ram } -First 2 -PassThru).Name | Should -Be b, a
            Remove-RdbRecord Hosts -All -First 0
            Get-Row Hosts | Should -Be 'c,OSL,1'
        }

        It 'writes a piped record -IfUnchanged only while it is as it was read' {
            $a, $b, $c = Get-RdbRecord Hosts
            Set-RdbRecord Hosts -Key b -Set @{ Site = 'BER' }
            $a.Ram = $b.Ram = 2
            Assert-Error RecordChanged "Name = 'b' has changed since it was read" { $a, $b | Set-RdbRecord -IfUnchanged }
            Assert-Error RecordChanged 'has changed' { $b | Remove-RdbRecord -IfUnchanged }
            Add-RdbColumn Hosts Team string
            $a | Set-RdbRecord -IfUnchanged
            $c | Remove-RdbRecord -IfUnchanged
            Assert-Error RecordChanged 'removed' { $c | Set-RdbRecord -Set @{ Ram = 1 } -IfUnchanged }
            $c | Remove-RdbRecord -IfUnchanged -IgnoreMissing
            Assert-Error InvalidValue 'as Get-RdbRecord gave them' { @{ Name = 'a' } | Remove-RdbRecord Hosts -IfUnchanged }
            Get-Row Hosts | Should -BeExactly 'a,osl,2,null b,BER,16,null'
        }
    }

    Context 'a set-up script' {
        It 'can run twice' {
            1..2 | ForEach-Object {
                New-RdbTable Sites @{ Code = 'string' } -IfNotExists
                Add-RdbConstraint Sites -PrimaryKey Code -IfNotExists
                Add-RdbRecord Sites @{ Code = 'osl' }, @{ Code = 'ber' } -OnConflict Skip
                Add-RdbColumn Hosts Team string -Default ops -IfNotExists
                Add-RdbConstraint Hosts -UniqueKey Ram -IfNotExists
                Add-RdbConstraint Hosts -Check { $_.Ram -lt 99 } -IfNotExists
                Add-RdbConstraint Hosts FK -ForeignKey Site -References Sites -IfNotExists
                Remove-RdbColumn Hosts Old -IfExists
                Remove-RdbIndex Hosts IX_Old -IfExists
                Remove-RdbConstraint Hosts UQ_Ram -IfExists
                Remove-RdbConstraint Hosts UQ_Ram -IfExists
            }
            (Get-RdbTable Hosts).Constraints.Name | Should -Be PK_Name, FK, CK_Ram
            Assert-Error InvalidSchema "exists as string -Default 'ops', not as int" { Add-RdbColumn Hosts Team int -IfNotExists }
            Assert-Error InvalidSchema 'already has' { Add-RdbConstraint Hosts CK_Ram -Check { $_.Ram -lt 98 } -IfNotExists }
            Assert-Error InvalidSchema 'already has' { Add-RdbConstraint Hosts -PrimaryKey Site -IfNotExists }
            Assert-Error InvalidSchema 'another target or -OnDelete' { Add-RdbConstraint Hosts -ForeignKey Site -References Sites -OnDelete Cascade -IfNotExists }
            Assert-Error InvalidSchema 'is a constraint' { Remove-RdbIndex Hosts FK -IfExists }
        }
    }

    Context '-WidenColumn' {
        It 'makes an int <Type> for <Value>, and an error names it' -ForEach @(
            @{ Value = '5000000000'; Type = 'long' }, @{ Value = '1.5'; Type = 'decimal' }, @{ Value = 'lots'; Type = 'object' }
        ) {
            Set-File night.csv "Name,Ram\nd,4\ne,$Value\n"
            Assert-Error InvalidValue "-WidenColumn would make the column a* $Type." { Import-RdbCsv night.csv Hosts }
            Assert-Error InvalidValue '-WidenColumn' { Sync-RdbRecord Hosts night.csv }
            $null = Import-RdbCsv night.csv Hosts -WidenColumn -WarningAction Ignore
            Get-Type Hosts | Should -Be "varchar(10),string,$Type"
            (Get-RdbRecord Hosts -Key a, d, e).Ram -join ' ' | Should -Be "8 4 $Value"
        }

        It 'is part of the commit, in a sync and in a later batch' {
            Assert-Error DuplicateKey 'a' { Add-RdbRecord Hosts @{ Name = 'a'; Ram = 0.5 } -WidenColumn }
            Get-Type Hosts | Should -Be 'varchar(10),string,int'
            (@{ Name = 'much longer than ten'; Ram = 1 } | Sync-RdbRecord Hosts -WidenColumn).Added | Should -Be 1
            Get-Type Hosts | Should -Be 'string,string,int'
            1, 2.5d | ForEach-Object { @{ Size = $_ } } | Add-RdbRecord Sizes -Create -BatchSize 1 -WidenColumn
            Get-Row Sizes | Should -Be '1 2.5'
        }

        It 'warns whenever piped text goes where numbers are, in a column that was declared to hold objects' {
            Set-RdbColumn Hosts Ram -Type object
            $null = 'Name,Ram', 'a,8' | ConvertFrom-Csv | Sync-RdbRecord Hosts -WarningVariable warning -WarningAction SilentlyContinue
            $warning | Should -BeLike "*'Ram'*compare as text*"
        }

        It 'lets Add-RdbColumn -IfNotExists pass after <_> has widened the column' -ForEach '5000000000', '1.5', 'lots' {
            Add-RdbColumn Hosts Cores int -Default 2
            Add-RdbRecord Hosts @{ Name = 'd'; Cores = $_ } -WidenColumn -WarningAction Ignore
            $widened = Get-Type Hosts

            Add-RdbColumn Hosts Cores int -Default 2 -IfNotExists

            Get-Type Hosts | Should -Be $widened
            Assert-Error InvalidSchema 'exists as' { Add-RdbColumn Hosts Cores bool -IfNotExists }
            Assert-Error InvalidSchema 'exists as' { Add-RdbColumn Hosts Cores int -Default 4 -IfNotExists }
        }

        It 'leaves a column that an index keeps from holding objects' {
            New-RdbIndex Hosts Ram
            $failure = { Add-RdbRecord Hosts @{ Name = 'd'; Ram = 'lots' } } | Should -Throw -PassThru
            "$failure" | Should -Not -BeLike '*Widen*'
            Assert-Error InvalidValue "'lots'" { Add-RdbRecord Hosts @{ Name = 'd'; Ram = 'lots' } -WidenColumn }
        }
    }

    Context '-ColumnMap' {
        It 'renames the input of the loads, Compare and Sync' {
            Set-File export.csv 'Device name,Memory\na,32\nd,x\n'
            $map = @{ ColumnMap = @{ 'device NAME' = 'Name'; Memory = 'Ram' } }
            $null = Import-RdbCsv export.csv Hosts @map -OnConflict Update -SkipInvalid -ErrorVariable rejected -ErrorAction SilentlyContinue
            $rejected.TargetObject | Format-Row | Should -Be 'd,x'
            $rejected.TargetObject.Memory = '4'
            $rejected.TargetObject | Add-RdbRecord Hosts @map
            Set-File export.csv 'Device name,Memory\na,64\nd,4\n'
            "$(Compare-RdbRecord Hosts export.csv @map | Where-Object Change -EQ Changed)" | Should -Be 'Changed a Ram: 32 -> 64'
            (Import-Csv export.csv | Sync-RdbRecord Other -Create -PrimaryKey Name @map).Added | Should -Be 2
            (Get-RdbTable Other).Columns.Name | Should -Be Name, Ram
        }

        It 'swaps names, and refuses one that is missing or taken' {
            @{ Name = 'osl'; Site = 'd' } | Add-RdbRecord Hosts -ColumnMap @{ Name = 'Site'; Site = 'Name' }
            Get-RdbRecord Hosts -Key d | Format-Row | Should -Be 'd,osl,null'
            Assert-Error ColumnNotFound "Did you mean 'Device'" { @{ Device = 'e' } | Add-RdbRecord Hosts -ColumnMap @{ Devise = 'Name' } }
            Assert-Error ColumnNotFound "keys are the input's names" { @{ Device = 'e' } | Sync-RdbRecord Hosts -ColumnMap @{ Name = 'Device' } }
            Assert-Error InvalidSchema 'would both be' { @{ Device = 'e'; Name = 'f' } | Add-RdbRecord Hosts -ColumnMap @{ Device = 'Name' } }
        }
    }

    Context '-WhatIf' {
        It 'finds the errors of a load, across batches too, and stores nothing' {
            $before = Get-Row Hosts
            Assert-Error DuplicateKey "'d'" { @{ Name = 'd' }, @{ Name = 'd' } | Add-RdbRecord Hosts -BatchSize 1 -WhatIf }
            Set-File bad.csv 'Name,Ram\nd,1\ne,x\n'
            Assert-Error InvalidValue 'line 3' { Import-RdbCsv bad.csv Hosts -BatchSize 1 -WhatIf }
            Import-RdbCsv bad.csv Hosts -SkipInvalid -WhatIf -ErrorVariable rejected -ErrorAction SilentlyContinue | Should -BeNullOrEmpty
            $rejected.Count | Should -Be 1
            Assert-Error DuplicateKey 'Id' { @{ Id = 1 }, @{ Id = 1 } | Add-RdbRecord T -Create -PrimaryKey Id -Database other -WhatIf }
            'other' | Should -Not -Exist
            Get-Row Hosts | Should -Be $before
        }

        It 'only warns where a step that the script has left out may be the cause' {
            $WhatIfPreference = $true
            New-RdbTable Later @{ A = 'int' }
            Add-RdbRecord Later @{ A = 1 } 3>&1 | Should -BeLike "Unless a step*no table 'Later'*"
            Set-RdbRecord Later -All -Set @{ A = 2 } 3>&1 | Should -BeLike "Unless a step*no table 'Later'*"
        }

        It 'rehearses a transaction in <Where>' -ForEach @(@{ Where = 'a database' }, @{ Where = 'missing' }) {
            if ($Where -ne 'missing') { $Where = $db.Path }
            Use-RdbTransaction -Database $Where -Create -WhatIf {
                New-RdbTable Log @{ Id = 'int' } -PrimaryKey Id
                Add-RdbRecord Log @{ Id = 1 } -Database $Where
                Add-RdbRecord Log @{ Id = 2 } -WhatIf
                (Measure-RdbRecord Log).Count
                Export-RdbCsv Log log.csv
                Set-Content other.txt 1
            } | Should -Be 1
            $WhatIfPreference | Should -BeFalse
            Get-ChildItem -Exclude db | Should -BeNullOrEmpty
            (Get-RdbTable).Name | Should -Be Hosts
            Assert-Error DuplicateKey "'a'" { Use-RdbTransaction -WhatIf { Add-RdbRecord Hosts @{ Name = 'a' } } }
        }
    }

    Context '-Confirm' {
        It 'holds no lock while it asks about <Command>, and then does <Outcome>' -ForEach @(
            @{ Command = 'Remove-RdbRecord Hosts @{ Site = "osl" }'; Meanwhile = 'Add-RdbRecord Hosts @{ Name = "d"; Site = "osl" }'; Outcome = 'only what was confirmed'; Names = 'b d' }
            @{ Command = 'Set-RdbRecord Hosts -Key a -Set @{ Name = { $global:runs++; "z$global:runs" } }'; Meanwhile = 'Remove-RdbRecord Hosts -Key b'; Outcome = 'only what was confirmed'; Names = 'c z1' }
            @{ Command = 'Remove-RdbRecord Hosts -All'; Meanwhile = 'Set-RdbRecord Hosts -Key a -Set @{ Ram = 1 }'; Outcome = 'nothing'; Names = 'a b c' }
            @{ Command = 'Remove-RdbRecord Hosts -Key a'; Meanwhile = 'Add-RdbRecord Disks @{ Host = "a" }'; Outcome = 'nothing'; Names = 'a b c' }
            @{ Command = '@{ Name = "a" } | Sync-RdbRecord Hosts -RemoveMissing'; Meanwhile = 'Add-RdbRecord Hosts @{ Name = "d" }'; Outcome = 'nothing'; Names = 'a b c d' }
            @{ Command = '@{ Name = "a" } | Sync-RdbRecord Hosts -RemoveMissing'; Meanwhile = 'Add-RdbRecord Disks @{ Host = "a" }'; Outcome = 'only what was confirmed'; Names = 'a' }
        ) {
            Skip-UnderWine 'its console does not prompt on a pipe'
            New-RdbTable Disks @{ Host = 'string' }
            Add-RdbConstraint Disks -ForeignKey Host -References Hosts -OnDelete Cascade
            $child = Start-Child "try { `$null = $Command -Database `"$($db.Path)`" -Confirm; 'done' } catch { `$_.Exception.ErrorId }" -Interactive
            while (($line = $child.StandardOutput.ReadLine()) -notlike '*Performing the operation*') { $null -ne $line | Should -BeTrue }
            try { & ([scriptblock]::Create("$Meanwhile -TimeoutSeconds 0")) } finally { $child.StandardInput.WriteLine('y') }
            "$($child | Receive-Child)" | Should -BeLike $(if ($Outcome -eq 'nothing') { '*RecordChanged' } else { '*done' })
            "$((Get-RdbRecord Hosts -OrderBy Name).Name)" | Should -Be $Names
        }
    }

    Context 'getting records' {
        It 'takes piped keys, ids and objects' {
            $id = (Add-RdbRecord Hosts @{ Name = 'd' } -PassThru -IncludeRecordId).RecordId
            ('c', 'nope', $id, @{ name = 'a' }, [pscustomobject]@{ Name = 'b'; Ram = 0 } | Get-RdbRecord Hosts).Name | Should -Be c, d, a, b
            @(1..600 | ForEach-Object { 'a' } | Get-RdbRecord Hosts -Property Ram).Count | Should -Be 600
            @() | Get-RdbRecord Hosts | Should -BeNullOrEmpty
            Assert-Error ColumnNotFound "no property 'Name'" { @{ Nam = 'a' } | Get-RdbRecord Hosts }
            Assert-Error InvalidValue 'no piped input' { 'a' | Get-RdbRecord Hosts -First 1 }
            Remove-RdbRecord Hosts -RecordId $id
            Assert-Error RecordNotFound "$id" { $id | Get-RdbRecord Hosts }
            Get-RdbRecord Hosts -RecordId $id -IgnoreMissing | Should -BeNullOrEmpty
        }

        It "casts a record to a class of the user's" {
            class Machine { [string]$Name; [string]$Site; [long]$Ram }
            $machines = [Machine[]](Get-RdbRecord Hosts)
            $machines[1] | Should -BeOfType ([Machine])
            $machines | Format-Row | Should -Be 'a,osl,8 b,ber,16 c,OSL,0'
            Add-RdbColumn Hosts Team string
            { [Machine](Get-RdbRecord Hosts -Key a) } | Should -Throw '*Team*'
        }

        It 'takes a handle that has been to another process for its path' {
            $sent = [Management.Automation.PSSerializer]::Deserialize([Management.Automation.PSSerializer]::Serialize((Open-RdbDatabase $db.Path -ReadOnly -NoDefault)))
            @(Get-RdbRecord Hosts -Database $sent).Count | Should -Be 3
            Assert-Error ReadOnly 'ReadOnly' { Remove-RdbRecord Hosts -All -Database $sent }
        }

        It 'says how many records of fixed width a page holds' -Tag Embedded {
            1..1000 | ForEach-Object { @{ Id = $_; At = [datetime]::Today } } | Add-RdbRecord Samples -Create
            $table = Get-RdbTable Samples
            $table.RecordLength | Should -Be 15
            (Get-RdbPage Samples 0).Slots.Count | Should -Be $table.RecordsPerPage
            Get-RdbTable Hosts | Select-Object RecordLength, RecordsPerPage | Format-Row | Should -Be 'null,null'
        }
    }
}
