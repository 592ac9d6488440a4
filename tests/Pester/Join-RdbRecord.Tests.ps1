BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Join-RdbRecord' {
    BeforeEach {
        $db = Enter-Database
        Add-Host
        New-RdbTable Sites ([ordered]@{ Code = 'string'; Name = 'string'; Racks = 'long' }) -PrimaryKey Code
        Add-RdbRecord Sites @{ Code = 'OSL'; Name = 'Oslo'; Racks = 8 }, @{ Code = 'tro'; Name = 'Tromso'; Racks = 16 }
        $on = @{ On = 'Site'; Equals = 'Code' }
    }
    AfterEach { Exit-Database $db }

    It 'gives a <Type> join, of a table or of its records' -ForEach @(
        @{ Type = 'Inner'; Rows = 'a,osl,8,OSL,Oslo,8 c,OSL,null,OSL,Oslo,8' }
        @{ Type = 'Left'; Rows = 'a,osl,8,OSL,Oslo,8 b,ber,16,null,null,null c,OSL,null,OSL,Oslo,8' }
        @{ Type = 'Right'; Rows = 'a,osl,8,OSL,Oslo,8 c,OSL,null,OSL,Oslo,8 null,null,null,tro,Tromso,16' }
        @{ Type = 'Full'; Rows = 'a,osl,8,OSL,Oslo,8 b,ber,16,null,null,null c,OSL,null,OSL,Oslo,8 null,null,null,tro,Tromso,16' }
        @{ Type = 'LeftOnly'; Rows = 'b,ber,16' }
        @{ Type = 'RightOnly'; Rows = 'tro,Tromso,16' }
    ) {
        Join-RdbRecord Hosts Sites @on -JoinType $Type | Format-Row | Should -BeExactly $Rows
        Get-RdbRecord Hosts | Join-RdbRecord -Right Sites @on -JoinType $Type | Format-Row | Should -BeExactly $Rows
    }

    It 'matches a local and a UTC time by the instant, and a time of no zone by the clock' -Skip:($env:OS -eq 'Windows_NT') {
        $script = {
            $null = Open-RdbDatabase db
            Add-RdbRecord Utc -Create -InputObject (0..99).ForEach({ @{ At = [datetime]::new(2025, 10, 24, 0, 0, 0, [DateTimeKind]::Utc).AddHours($_); Hour = $_ } })
            $null = New-RdbIndex Utc At
            $rows = @{ At = [datetime]'2025-10-24T12:00:00+02:00' }, @{ At = [datetime]'2025-10-24T12:00:00' }
            Add-RdbRecord Mine -Create -InputObject $rows
            $repeated = @{ At = [datetime]'2025-10-26T02:00:00+02:00' }, @{ At = [datetime]'2025-10-26T02:00:00+01:00' }

            "$((Join-RdbRecord Mine Utc At).Hour)"
            "$((Join-RdbRecord Utc Mine At).Hour)"
            "$(($rows + $repeated + $rows + $repeated | Join-RdbRecord -Right Utc -On At).Hour)"
        }

        $hours = Invoke-Child $script @{ TZ = 'Europe/Oslo' }

        $hours | Should -Be '10 12', '10 12', '10 12 48 49 10 12 48 49'
    }

    It 'joins an object column as the numbers that it holds, and keeps its other values in a shared key' {
        New-RdbTable Sizes ([ordered]@{ Ram = 'object'; Label = 'string' })
        Add-RdbRecord Sizes @{ Ram = 'unknown'; Label = 'x' }, @{ Ram = [long]8; Label = 'small' }

        $full = Join-RdbRecord Hosts Sizes Ram -JoinType Full -Property Ram, Label | Format-Row
        $piped = @{ Ram = '8' }, @{ Ram = 'unknown' } | Join-RdbRecord -Right Sizes -On Ram | Format-Row

        $full | Should -Be '8,small 16,null null,null unknown,x'
        $piped | Should -Be '8,small'
    }

    It 'refuses an object column that can never match, since it holds <Held>' -ForEach @(
        @{ Held = 'bool values'; Value = $true }
        @{ Held = 'objects or lists'; Value = @{ Gb = 8 } }
    ) {
        New-RdbTable Sizes @{ Ram = 'object' }
        Add-RdbRecord Sizes @{ Ram = $Value }

        Assert-Error InvalidSchema $Held { Join-RdbRecord Hosts Sizes Ram }
    }

    It 'renames what clashes, shows a shared key once, and matches an int with a long' {
        (Join-RdbRecord Hosts Sites @on -AsView).Columns | Should -Be Name, Site, Ram, Code, Sites_Name, Racks
        (Join-RdbRecord Hosts Sites -On Ram -Equals Racks -Prefix Site).SiteName | Should -Be Oslo, Tromso
        Set-RdbColumn Sites Racks -NewName Ram
        Set-RdbRecord Sites -Key tro -Set @{ Ram = 5000000000 }
        Join-RdbRecord Hosts Sites Ram -JoinType Full -Property Name, Ram | Format-Row | Should -Be 'a,8 b,16 c,null null,5000000000'
    }

    It 'follows the one foreign key, from either side and through a view' {
        Assert-Error InvalidSchema 'No foreign key*Both have*Name' { Join-RdbRecord Hosts Sites }
        Remove-RdbRecord Hosts -Key b
        Add-RdbConstraint Hosts -ForeignKey Site -References Sites
        (Join-RdbRecord Sites Hosts).Hosts_Name | Should -Be a, c
        @{ Host = 'c'; Gb = 5 } | Add-RdbRecord Disks -Create
        Add-RdbConstraint Disks -ForeignKey Host -References Hosts
        (Join-RdbRecord (Join-RdbRecord Disks Hosts -AsView) Sites).Sites_Name | Should -Be Oslo

        Add-RdbColumn Hosts Spare string
        Add-RdbConstraint Hosts -ForeignKey Spare -References Sites
        Assert-Error InvalidSchema "2 ways*-On 'Spare' -Equals 'Code'" { Join-RdbRecord Hosts Sites }
    }

    It 'gives records of one side that can be changed and removed' {
        Join-RdbRecord Hosts Sites @on -JoinType LeftOnly | Set-RdbRecord -Set @{ Ram = 1 }
        @{ Site = 'osl' } | Join-RdbRecord Sites @on -JoinType RightOnly | Remove-RdbRecord
        "$(Get-Row Hosts) $(Get-Row Sites)" | Should -BeExactly 'a,osl,8 b,ber,1 c,OSL,null OSL,Oslo,8'
    }

    It 'gives pairs that name records of the left, or of the right under its own names' {
        Join-RdbRecord Sites Hosts Code -Equals Site -Property @{ n = 'Name'; e = 'Hosts_Name' } -First 1 | Remove-RdbRecord Hosts
        Join-RdbRecord Hosts Sites @on | Remove-RdbRecord Hosts
        Get-Row Hosts | Should -Be 'b,ber,16'
    }

    It 'filters before and after, sorts and cuts' {
        $query = @{ LeftWhere = { $_.Name -ne 'a' }; RightWhere = @{ Racks = 16 }; JoinType = 'Full'; Where = { $_.Name -ne 'c' }; OrderBy = 'Racks'; Descending = $true; First = 1 }
        $query.Property = 'Code', @{ n = 'Twice'; e = { $_.Racks * 2 } }
        Join-RdbRecord Hosts Sites @on @query | Format-Row | Should -Be 'tro,32'
        Get-RdbRecord Hosts | Join-RdbRecord Sites @on @query | Format-Row | Should -Be 'tro,32'
    }

    It 'refuses <Command>' -ForEach @(
        @{ Command = 'Join-RdbRecord Hosts Sites Ram -Equals Code'; Id = 'InvalidSchema'; Text = 'can never match*Set-RdbColumn' }
        @{ Command = 'Join-RdbRecord Hosts Sites Site, Ram -Equals Code'; Id = 'InvalidSchema'; Text = 'pairs' }
        @{ Command = 'Join-RdbRecord Hosts Sites Site'; Id = 'ColumnNotFound'; Text = 'Sites' }
        @{ Command = 'Add-RdbColumn Hosts Sites_Name int; Join-RdbRecord Hosts Sites Site -Equals Code'; Id = 'InvalidSchema'; Text = '-Prefix' }
        @{ Command = 'Join-RdbRecord Hosts'; Id = 'InvalidValue'; Text = '-Right' }
        @{ Command = 'Join-RdbRecord Hosts Sites Name -AsView -First 1'; Id = 'InvalidValue'; Text = 'command that reads it' }
        @{ Command = 'Join-RdbRecord Hosts Sites Name -AsView -Where { $_.Nope }'; Id = 'ColumnNotFound'; Text = 'Nope' }
        @{ Command = 'Get-RdbRecord (Join-RdbRecord Hosts Sites Name -AsView) -Key a'; Id = 'InvalidFilter'; Text = 'view' }
        @{ Command = '@{ Sit = 1 } | Join-RdbRecord Sites -On Site -Equals Code -JoinType LeftOnly'; Id = 'ColumnNotFound'; Text = "row 1*Did you mean 'Sit'" }
        @{ Command = '@{ Racks = "many" } | Join-RdbRecord Sites -On Racks'; Id = 'InvalidValue'; Text = "'many' can never match" }
        @{ Command = '@{ Code = "osl" } | Join-RdbRecord Sites -On Code -JoinType RightOnly -LeftWhere { $_.Cdoe }'; Id = 'ColumnNotFound'; Text = "Did you mean 'Code'" }
        @{ Command = '@{ Code = "osl" } | Join-RdbRecord Sites -On Code -JoinType RightOnly -Where { $_.Rack -ne 1 }'; Id = 'ColumnNotFound'; Text = 'Racks' }
        @{ Command = '@{ Code = "osl" } | Join-RdbRecord Sites -On Code -OrderBy Rack'; Id = 'ColumnNotFound'; Text = 'Racks' }
        @{ Command = '@{ Code = "osl" } | Join-RdbRecord Sites -On Code -Property Rack'; Id = 'ColumnNotFound'; Text = 'Racks' }
        @{ Command = '@{ Code = "osl" } | Join-RdbRecord Sites -On Code -Property { 1 / ($_.Racks - 8) } -ErrorAction Stop'; Id = 'InvalidFilter'; Text = 'failed' }
        @{ Command = 'Join-RdbRecord Sites Hosts Code -Equals Site | Remove-RdbRecord Hosts'; Id = 'InvalidValue'; Text = "left's value" }
        @{ Command = '@{ Name = "b"; Site = "osl" } | Join-RdbRecord Hosts -On Site | Remove-RdbRecord Hosts'; Id = 'InvalidValue'; Text = "left's value" }
        @{ Command = 'Join-RdbRecord Hosts Sites Site -Equals Code | Remove-RdbRecord'; Id = 'TableNotFound'; Text = 'made by a join' }
        @{ Command = 'Remove-RdbRecord (Join-RdbRecord Hosts Sites Name -AsView) -All'; Id = 'InvalidValue'; Text = 'only be read' }
        @{ Command = 'Get-RdbRecord Hosts -Property Site -Unique | Remove-RdbRecord'; Id = 'InvalidValue'; Text = "no property 'Name'" }
        @{ Command = '@{ Name = 1 } | Join-RdbRecord Hosts Sites Name'; Id = 'InvalidValue'; Text = 'name only the right table' }
    ) {
        Assert-Error $Id $Text ([scriptblock]::Create($Command))
    }

    It 'joins across databases' {
        $null = Get-RdbRecord Sites | Add-RdbRecord Places -Create -Database ./other
        (Join-RdbRecord Hosts Places @on -RightDatabase ./other).Name | Should -Be a, c
    }

    Context 'piped objects' {
        It 'keep their order, their properties and their types, and their keys are converted' {
            $joined = [pscustomobject]@{ Racks = '16'; When = [version]'1.2' }, [pscustomobject]@{ Racks = ''; When = 1 }, [pscustomobject]@{ Racks = 8; When = 2 } | Join-RdbRecord Sites -On Racks
            $joined | Format-Row | Should -BeExactly '16,1.2,tro,Tromso 8,2,OSL,Oslo'
            $joined[0].When | Should -BeOfType version
            $file = Get-Item .
            [object]::ReferenceEquals(($file | Join-RdbRecord Sites -On Name -JoinType LeftOnly), $file) | Should -BeTrue
        }

        It 'may come as -InputObject, and are filtered, sorted and selected as records are' {
            $objects = @{ Code = 'osl'; Open = $true }, @{ Code = 'tro'; Open = $false }
            Join-RdbRecord -InputObject $objects -Right Sites -On Code -Where @{ Open = 'False' } -Property Na* | Format-Row | Should -Be Tromso
            $property = @{ Name = 'Less'; Expression = { - $_.Racks } }
            $objects | Join-RdbRecord Sites -On Code -Property $property -OrderBy Less | Format-Row | Should -Be '-16 -8'
            Get-RdbRecord Sites -Property $property -OrderBy Less | Format-Row | Should -Be '-16 -8'
        }

        It 'stream, from one snapshot' {
            1..200 | ForEach-Object { @{ Code = "s$_"; Racks = $_ } } | Add-RdbRecord Sites
            $log = [Collections.Generic.List[string]]::new()
            1..40 | ForEach-Object { $log.Add("in $_"); @{ Code = "s$_" } } | Join-RdbRecord Sites -On Code | ForEach-Object {
                $log.Add("out $($_.Racks)")
                Set-RdbRecord Sites -All -Set @{ Racks = 0 }
            }
            $log | Should -Be (1..40 | ForEach-Object { "in $_", "out $_" })
        }

        It 'may be written on in a transaction' {
            Use-RdbTransaction { @{ Code = 'osl' }, @{ Code = 'tro' } | Join-RdbRecord Sites -On Code | ForEach-Object { Remove-RdbRecord Sites -Key $_.Code } }
            Get-Row Sites | Should -BeNullOrEmpty
        }
    }

    Context 'a view' {
        It 'stands for a table in Get, Measure and Export, and reads what is there then' {
            $view = Join-RdbRecord Hosts Sites @on -AsView -Where { $_.Name -ne 'c' } -Property Name, @{ n = 'City'; e = 'Sites_Name' }, Ram
            Add-RdbRecord Hosts @{ Name = 'd'; Site = 'tro'; Ram = 2 }
            Get-RdbRecord $view -OrderBy Ram | Format-Row | Should -Be 'd,Tromso,2 a,Oslo,8'
            Measure-RdbRecord $view -GroupBy City -Property Ram -Sum | Format-Row | Should -Be 'Oslo,1,8,Ram Tromso,1,2,Ram'
            Export-RdbCsv $view v.csv -Where @{ City = 'oslo' }
            Get-Content v.csv | Should -Be 'Name,City,Ram', 'a,Oslo,8'
        }

        It 'keeps the values that its variables had' {
            function New-View([int]$Least) { Join-RdbRecord Hosts Sites Site -Equals Code -JoinType Left -LeftWhere { $_.Ram -ge $Least } -AsView }
            $Least = 0
            (Get-RdbRecord (New-View 16)).Name | Should -Be b
        }

        It 'fails once its table has changed' {
            $view = Join-RdbRecord Hosts Sites @on -AsView
            New-RdbIndex Hosts Site
            Optimize-RdbDatabase
            @(Get-RdbRecord $view).Count | Should -Be 2
            Set-RdbColumn Sites Racks -Type int
            Assert-Error InvalidSchema 'other columns since the view was made' { Get-RdbRecord $view }
            Rename-RdbTable Hosts Servers
            Assert-Error TableNotFound 'since the view was made' { Measure-RdbRecord $view }
        }

        It 'reads a few pages of five chained tables, from whichever end is narrowed' {
            foreach ($n in 1..5) {
                1..(30000 / $n) | ForEach-Object { @{ "Id$n" = $_; "Id$($n + 1)" = $_ % [int](30000 / ($n + 1)) + 1; "Pad$n" = 'x' * 40 } } | Add-RdbRecord "T$n" -Create -PrimaryKey "Id$n"
                New-RdbIndex "T$n" "Id$($n + 1)"
                $view = if ($n -eq 1) { 'T1' } else { Join-RdbRecord $view "T$n" "Id$n" -AsView }
            }
            foreach ($filter in { $_.Id1 -eq 7 }, { $_.Id6 -eq 7 }, { $_.Id3 -eq 7 }) {
                $before = (Get-RdbTable T? | Measure-Object PageReads -Sum).Sum
                @(Get-RdbRecord $view $filter).Count | Should -BeGreaterThan 0
                (Get-RdbTable T? | Measure-Object PageReads -Sum).Sum - $before | Should -BeLessThan 150
                @((Get-RdbRecord $view $filter -Explain).Steps -like 'Use index*').Count | Should -Be 5
            }
        }
    }
}
