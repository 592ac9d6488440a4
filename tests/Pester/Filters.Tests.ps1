BeforeAll {
    . $PSScriptRoot/Common.ps1

    # Runs a command, and gives the names that it emits and its warnings.
    function Get-Outcome([string]$Command) {
        $output = . ([scriptblock]::Create($Command)) 3>&1
        @{ Names = @($output | Where-Object { $_ -is [PSRecordDb.RdbRecord] } | ForEach-Object Name) -join ' '; Warnings = @($output | Where-Object { $_ -is [Management.Automation.WarningRecord] } | ForEach-Object Message) }
    }
}

Describe 'Filters' {
    BeforeEach {
        $db = Enter-Database
        New-RdbTable H ([ordered]@{ Name = 'string'; Site = 'string'; Num = 'int'; Enabled = 'bool'; Left = 'datetime'; V = 'string'; Gb = 'string'; F = 'float'; Tags = 'object' }) -PrimaryKey Name
        Add-RdbRecord H @(
            @{ Name = 'web01'; Site = 'oslo'; Enabled = $true; V = '9.1'; Gb = '9'; F = 177.8; Tags = 'a', 'b' }
            @{ Name = 'web02'; Site = 'bergen'; Enabled = $true; Left = [datetime]'2025-01-01'; V = '10.0.1'; Gb = 'N/A'; Tags = [long]5 }
            @{ Name = 'db07'; Site = 'oslo'; Enabled = $false; V = '9.7'; Gb = '100'; Num = 0; Tags = [pscustomobject]@{ a = 1; b = 2 } }
            @{ Name = 'old9'; Site = 'gone'; Enabled = $false; Left = [datetime]'2020-01-01'; V = '8.0'; Tags = 'A' }
        )
    }
    AfterEach { Exit-Database $db }

    Context 'values' {
        It 'finds the longest text of a long list, in any letter case' {
            $sites = 'a', 'b', 'c', 'd', 'e', 'BERGEN'

            $found = Get-RdbRecord H { $_.Site -in $sites }

            $found.Name | Should -Be web02
        }

        It 'makes an enumerator anew for each record' {
            $s = @{ oslo = 1; bergen = 2 }
            (Remove-RdbRecord H { -not ($s.GetEnumerator() | Where-Object Key -eq $_.Site) } -PassThru).Name | Should -Be 'old9'
        }

        It 'works out <_> once, and uses an index' -ForEach @(
            '$_.Left -lt (Get-Date).AddDays(-90)'
            '$_.Left -lt [datetime]::Now - (New-TimeSpan -Days 9)'
            '$_.Left -lt (Get-RdbRecord H -Key web02).Left'
            '$_.Name -in $names'
            '$set -contains $_.Name'
            '$_.Name -in $map.Keys'
            '$_.Name -eq $map[$names[0]].ToLower().Replace("x", "y")'
            '$_.Name -in (Get-RdbRecord H { $_.Site.StartsWith("o") }).Name'
            '$_.Name -in (Get-RdbRecord H $filter | ForEach-Object Name)'
            '$_.Name -in ($objects | ? Name | % Name)'
            '$_.Name -in @($objects).Name'
            '$_.Name -in (Get-Content names.txt | Select-Object -Unique)'
            '$_.Name -eq $file.BaseName'
            '$_.Name -eq "$($row.Name)"'
            '$_.Name -eq $xml.r.name'
            '$_.Name -eq $server.Name'
        ) {
            New-RdbIndex H Left
            class Server { [string]$Name = 'db07' }
            $names, $map, $filter, $server = ('web01', 'db07'), @{ web01 = 'DB07' }, { $_.Num -eq 0 }, [Server]::new()
            $set, $objects = [Collections.Generic.HashSet[string]]$names, @(Get-RdbRecord H -AsCustomObject)
            Set-Content names.txt $names
            $file, $xml, $data = (New-Item db07.txt), [xml]'<r name="db07"/>', [Data.DataTable]::new()
            $null, $row = $data.Columns.Add('Name'), $data.Rows.Add('db07')
            $block = [scriptblock]::Create($_)
            $plan = Get-RdbRecord H $block -Explain
            $plan.Access, $plan.PowerShell.Count | Should -Be 'Index', 0
            (Get-RdbRecord H $block).Name | Should -Be (Get-RdbRecord H | Where-Object $block).Name
        }

        It 'uses an index for the conditions before script that it knows nothing of' {
            function Test-Host { $true }
            $name = 'db07'
            $plan = Get-RdbRecord H { $_.Name -eq $name -and (Test-Host $_) } -Explain
            $plan.Access, "$($plan.PowerShell)" | Should -Be 'Index', '(Test-Host $_)'
        }

        It 'heeds a mock' {
            Mock Get-Date { [datetime]'2021-01-01' }
            (Get-RdbRecord H { $_.Left -gt (Get-Date) }).Name | Should -Be 'web02'
        }

        It 'gives -Set the $Matches of its own record: <_>' -ForEach '{ $Matches[1] }', '{ Get-Number }' {
            function Get-Number { $Matches[1] }
            $null = 'v2024' -match '(\d+)'
            Set-RdbRecord H { $_.Name -match '(\d+)$' } -Set @{ Num = Invoke-Expression $_ }
            (Get-RdbRecord H).Num | Should -Be 1, 2, 7, 9
        }

        It 'lets -Set change what the filter reads' {
            $done = [Collections.Generic.List[string]]::new()
            (Set-RdbRecord H { $_.Site -notin $done } -Set @{ Num = { $done.Add($_.Site); 1 } } -PassThru).Name | Should -Be 'web01', 'web02', 'old9'
        }

        It 'finds <Expected> in an object column by <Value>' -ForEach @(
            @{ Value = '5'; Expected = 'web02' }, @{ Value = '"a"'; Expected = 'web01 old9' }, @{ Value = '"b", 5.0'; Expected = 'web01 web02' }, @{ Value = '@{ b = 2; a = 1.0 }'; Expected = 'db07' }
        ) {
            (Get-Outcome "Get-RdbRecord H @{ Tags = $Value }").Names | Should -Be $Expected
        }

        It 'shows the value that a check keeps of <_>' -ForEach '(Get-Date)', '[datetime]::Today.AddDays(1)', '(Get-Deadline)' {
            function Get-Deadline { Get-Date }
            (Get-Outcome "Add-RdbConstraint H -Check { `$_.Left -le $_ }").Warnings | Should -BeLike "*stays '$((Get-Date).Year)-*"
        }

        It 'takes a check of fixed values without a word, and none that reads the record in a function' {
            $sites = 'oslo', 'bergen', 'gone'
            function Test-Site { $_.Site -ne 'x' }
            (Get-Outcome 'Add-RdbConstraint H -Check { $_.Site -in $sites -and $_.Num -lt [int]::MaxValue }').Warnings | Should -BeNullOrEmpty
            Assert-Error InvalidFilter 'needs script' { Add-RdbConstraint H -Check { (Test-Site) } }
        }
    }

    Context 'traps' {
        It 'keeps the answer of <Filter>, warns once, and refuses to write' -ForEach @(
            @{ Filter = '$_.Enabled -eq "False"'; Remedy = '$_.Enabled -eq $false' }
            @{ Filter = '$_.Enabled -ne $off'; Remedy = '$_.Enabled -ne $false' }
            @{ Filter = '$_.Enabled -contains "0"'; Remedy = '$_.Enabled -eq $false' }
            @{ Filter = '$_.Enabled -notin "no", "off"'; Remedy = '$_.Enabled -ne $false' }
            @{ Filter = '$_.Enabled -le "False"'; Remedy = '$_.Enabled -le $false' }
            @{ Filter = 'if ($_.Enabled -eq "False") { $true }'; Remedy = '$_.Enabled -eq $false' }
            @{ Filter = '$_.Left -ne ""'; Remedy = '$null -ne $_.Left' }
            @{ Filter = '"" -ne $_.Left'; Remedy = '$null -ne $_.Left' }
            @{ Filter = '-not ($_.Left -in "", "x")'; Remedy = '$null -ne $_.Left' }
            @{ Filter = '$_.Num -eq ""'; Remedy = '$null -eq $_.Num' }
            @{ Filter = '$_.Left -notin "2025-01-01", "2024-01-01"'; Remedy = '[datetime[]]$list' }
            @{ Filter = '"2025-01-01" -ne $_.Left'; Remedy = "[datetime]'2025-01-01'" }
            @{ Filter = '$_.Left -notlike "2025-*"'; Remedy = "('{0:s}' -f `$_.Left) -notlike" }
            @{ Filter = '$_.V -lt [version]"9.5"'; Remedy = '[version]$_.V -lt [version]"9.5"' }
            @{ Filter = '$x = 1; $_.V -le [version]"9.5"'; Remedy = '[version]$_.V -le' }
        ) {
            $off = 'false'
            $outcome = Get-Outcome "Get-RdbRecord H { $Filter }"
            $outcome.Names | Should -Be ((Get-RdbRecord H | Where-Object ([scriptblock]::Create($Filter))).Name -join ' ')
            $outcome.Warnings | Should -HaveCount 1
            $outcome.Warnings[0].Contains($Remedy) | Should -BeTrue -Because $outcome.Warnings[0]
            foreach ($command in 'Remove-RdbRecord H', 'Set-RdbRecord H -Set @{ Gb = "x" }', '@{ Name = "new" } | Sync-RdbRecord H -RemoveMissing') {
                Assert-Error InvalidFilter 'hardly mean' { Get-Outcome "$command -Where { $Filter }" }
            }
            (Get-RdbRecord H).Gb | Should -Be '9', 'N/A', '100', $null
        }

        It 'still removes <Expected> by <Filter>, with a warning' -ForEach @(
            @{ Filter = '$_.Left -ne "" -and $_.Left -gt "2024-01-01"'; Expected = 'web02' }
            @{ Filter = '$_.V -lt [version]"9.5" -and $_.Site -ne "bergen"'; Expected = 'web01 old9' }
            @{ Filter = '$_.Enabled -eq "False" -or $_.Name -like "web*"'; Expected = 'web01 web02' }
            @{ Filter = '$_.Gb -gt 50'; Expected = 'web01 web02' }
            @{ Filter = '$_.F -eq 177.8'; Expected = '' }
            @{ Filter = '$_.F -in 1, 177.8'; Expected = '' }
        ) {
            $outcome = Get-Outcome "Remove-RdbRecord H { $Filter } -PassThru"
            $outcome.Names, $outcome.Warnings.Count | Should -Be $Expected, 1
        }

        It 'says nothing of <_>' -ForEach @(
            '$_.Enabled -eq "True"', '"False" -eq $_.Enabled', '$_.Enabled -in "False"', '$_.Enabled -eq $false', '$_.Site -ne ""', '$null -ne $_.Left'
            '[version]$_.V -lt "9.5"', '($_.Gb -as [double]) -gt 50', '$_.F -eq [float]177.8', '$_.F -gt 1.5', '$_.Gb -eq 9', '$_.Num -in "0", "x"', '$_.Left -like "*2025*"', '-not $empty -or $_.Num -eq $empty'
        ) {
            $empty = ''
            (Get-Outcome "Get-RdbRecord H { $_ }").Warnings | Should -BeNullOrEmpty
        }

        It 'warns in <_> too' -ForEach 'Measure-RdbRecord H', 'Export-RdbCsv H h.csv -Where', '@() | Compare-RdbRecord H -Where', 'Add-RdbConstraint H -Check' {
            (Get-Outcome "$_ { `$_.Enabled -eq 'False' -or `$_.Site }").Warnings | Should -HaveCount 1
        }
    }

    Context 'an object column of typed values and some text' {
        It 'finds <Expected> among bools by the text <Text> in a hashtable' -ForEach @(
            @{ Text = 'False'; Expected = 'b' }
            @{ Text = 'unknown'; Expected = 'c' }
        ) {
            New-RdbTable O @{ Name = 'string'; Up = 'object' }
            Add-RdbRecord O @{ Name = 'a'; Up = $true }, @{ Name = 'b'; Up = $false }, @{ Name = 'c'; Up = 'unknown' }

            $found = Get-RdbRecord O @{ Up = $Text }

            $found.Name | Should -Be $Expected
        }

        It 'warns when a record is removed only for being null' {
            New-RdbTable O @{ Name = 'string'; Seen = 'object' }
            Add-RdbRecord O @{ Name = 'a'; Seen = [datetime]'2020-01-01' }, @{ Name = 'b'; Seen = $null }, @{ Name = 'c'; Seen = 'never' }

            $outcome = Get-Outcome 'Remove-RdbRecord O { $_.Seen -lt [datetime]"2025-01-01" } -PassThru'

            $outcome.Names | Should -Be 'a b'
            $outcome.Warnings | Should -BeLike '1 record*only because the value is null*'
        }
    }

    Context '-Set on a list' {
        It 'turns <From> by <Block> into <Expected>' -ForEach @(
            @{ From = '@()'; Block = '$_.Tags + "web"'; Expected = '["web"]' }
            @{ From = '@("web")'; Block = '$_.Tags + "prod"'; Expected = '["web","prod"]' }
            @{ From = '$null'; Block = '@()'; Expected = '[]' }
            @{ From = '$null'; Block = '$t = "x"; if ($t) { return @($t) }; 5'; Expected = '["x"]' }
            @{ From = '"a", "b"'; Block = '$_.Tags | Where-Object { $_ -ne "a" }'; Expected = '["b"]' }
            @{ From = '@("a")'; Block = '$_.Tags | Where-Object { $_ -ne "a" }'; Expected = '[]' }
            @{ From = '"a", "b"'; Block = '$_.Tags[0]'; Expected = '"a"' }
            @{ From = '"a", "b"'; Block = '$null'; Expected = 'null' }
            @{ From = '@()'; Block = ', ($_.Tags + "x")'; Expected = '["x"]' }
            @{ From = '@(, (1, 2))'; Block = '$_.Tags'; Expected = '[[1,2]]' }
            @{ From = '1'; Block = '0; 1, 2'; Expected = '[0,1,2]' }
            @{ From = '1'; Block = '@{ a = 1 }'; Expected = '{"a":1}' }
        ) {
            Invoke-Expression "Set-RdbRecord H -Key db07 -Set @{ Tags = $From }; Set-RdbRecord H -Key db07 -Set @{ Tags = { $Block } }"
            ConvertTo-Json @(, (Get-RdbRecord H -Key db07).Tags) -Depth 3 -Compress | Should -BeExactly "[$Expected]"
        }

        It 'keeps bytes together' {
            Add-RdbRecord B @{ Data = [byte[]]1 } -Create
            Set-RdbRecord B -All -Set @{ Data = { $_.Data } }
            Set-RdbRecord B -All -Set @{ Data = { $_.Data + [byte]2 } }
            (Get-RdbRecord B).Data | Should -Be 1, 2
        }
    }
}
