BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Get-RdbRecord' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'gives the columns in order, and nothing else' {
        $record = Get-RdbRecord Hosts -Key A
        $record | ConvertTo-Json -Compress | Should -BeExactly '{"Name":"a","Site":"osl","Ram":8}'
        $record | ConvertTo-Csv -NoTypeInformation | Should -Be '"Name","Site","Ram"', '"a","osl","8"'
        "$record" | Should -BeExactly '@{Name=a; Site=osl; Ram=8}'
        [Management.Automation.PSSerializer]::Deserialize([Management.Automation.PSSerializer]::Serialize($record)) | Format-Row | Should -Be 'a,osl,8'
        $copy = $record.PSObject.Copy()
        $copy.Ram = 1
        $record.Ram | Should -Be 8
    }

    It 'gives other shapes' {
        Get-RdbRecord Hosts -Key a -Property Ram, N* | Format-Row | Should -Be '8,a'
        (Get-RdbRecord Hosts -Key a -AsHashtable)['site'] | Should -Be 'osl'
        (Get-RdbRecord Hosts -Key a -AsCustomObject).PSObject.Properties['Ram'].MemberType | Should -Be 'NoteProperty'
    }

    It 'gives nothing for no match' {
        @(Get-RdbRecord Hosts -Key zz; Get-RdbRecord Hosts -Key @(); Get-RdbRecord Hosts { $_.Ram -gt 99 }; Get-RdbRecord Hosts -First 0).Count | Should -Be 0
    }

    It 'takes an unquoted key as it was written' {
        Add-RdbRecord Hosts @{ Name = '00501' }, @{ Name = '501' }
        (Get-RdbRecord Hosts -Key 00501).Name | Should -BeExactly '00501'
    }

    It 'finds a key of several columns' {
        Add-RdbRecord T ([ordered]@{ a = 1; b = 'x' }), @{ a = 2; b = 'y' } -Create -PrimaryKey a, b
        Get-RdbRecord T -Key 2, y | Format-Row | Should -Be '2,y'
        Get-RdbRecord T -Key @{ b = 'x'; a = '1' }, (2, 'y') | Format-Row | Should -Be '1,x 2,y'
        Assert-Error InvalidValue '2 values' { Get-RdbRecord T -Key 1 }
    }

    It 'finds a record by an id that went through text, until it is removed' {
        $id = (Get-RdbRecord Hosts -Key b -IncludeRecordId | ConvertTo-Csv -NoTypeInformation | ConvertFrom-Csv).RecordId
        (Get-RdbRecord Hosts -RecordId $id).Name | Should -Be 'b'
        (Get-RdbRecord Hosts -RecordId (Get-RdbRecord Hosts -Key b -IncludeRecordId | ConvertTo-Json | ConvertFrom-Json).RecordId).Name | Should -Be 'b'
        Remove-RdbRecord Hosts -RecordId $id
        Add-RdbRecord Hosts @{ Name = 'b' }
        Assert-Error RecordNotFound $id { Get-RdbRecord Hosts -RecordId $id }
    }

    It 'sorts, skips and cuts' {
        (Get-RdbRecord Hosts -OrderBy Ram -Descending -Skip 1 -First 1).Name | Should -Be 'a'
        (Get-RdbRecord Hosts -OrderBy Site, @{ Expression = 'Name'; Descending = $true }).Name | Should -Be 'b', 'c', 'a'
    }

    It 'sorts text as Sort-Object does in <_>' -ForEach 'sv-SE', 'de-DE' {
        [regex]::Unescape('z \u00E4 B a-c ab 10 9').Split() | ForEach-Object { @{ a = $_ } } | Add-RdbRecord T -Create -AsText
        Use-Culture $_ { (Get-RdbRecord T -OrderBy a).a | Should -Be (Get-RdbRecord T | Sort-Object a).a }
    }

    It 'keeps odd column names usable' {
        $names = 'Size [GB]', "Owner's Name", 'a.b', [regex]::Unescape('Gr\u00F6\u00DFe'), 'Count', 'Length', 'ToString', '$(throw)'
        $row = [ordered]@{}
        $names | ForEach-Object { $row[$_] = 5 }
        Add-RdbRecord T $row -Create
        (Get-RdbRecord T { $_.'Size [GB]' -eq 5 -and $_."Owner's Name" -gt 1 -and $_.'a.b' -and $_.Count -eq 5 }).PSObject.Properties.Name | Should -BeExactly $names
        foreach ($name in $names) { (Get-RdbRecord T { $_.$name -eq 5 } -Property $name).$name | Should -Be 5 }
    }

    It 'keeps a column that is named like a method, through Select-Object and an edit' {
        Add-RdbRecord T ([ordered]@{ Name = 'vm'; Clone = 'yes'; Equals = 'x' }) -Create
        $record = Get-RdbRecord T
        Set-RdbRecord T -All -Set @{ Name = 'other' }
        $record.Clone = 'no'
        $record | Select-Object * | ConvertTo-Json -Compress | Should -BeExactly '{"Name":"vm","Clone":"no","Equals":"x"}'
        $record | ConvertTo-Json -Compress | Should -BeExactly '{"Name":"vm","Clone":"no","Equals":"x"}'
        $record | Set-RdbRecord
        Get-RdbRecord T { $_.Clone.Length -eq 2 } | Format-Row | Should -Be 'other,no,x'
    }

    Context '-Where' {
        It 'treats null as Where-Object does' {
            (Get-RdbRecord Hosts { $_.Ram -lt 10 }).Name | Should -Be 'a', 'c'
            (Get-RdbRecord Hosts { $_.Ram -ne 8 }).Name | Should -Be 'b', 'c'
        }

        It 'takes a hashtable' {
            (Get-RdbRecord Hosts @{ site = 'osl'; Ram = '8', 16 }).Name | Should -Be 'a'
            (Get-RdbRecord Hosts @{ Ram = $null }).Name | Should -Be 'c'
        }

        It 'never runs text' {
            Assert-Error InvalidFilter 'never run' { Get-RdbRecord Hosts '$_.Ram -gt 1' }
            $text = '$(throw)'
            Get-RdbRecord Hosts { $_.Site -eq $text -or "$($_.Site)" -eq $text } | Should -BeNullOrEmpty
        }

        It 'sees the variables of the block''s author, also in another module' {
            $other = New-Module { $least = 99; function Find-Host($Filter) { Get-RdbRecord Hosts $Filter }; function Find-Own($Site) { Get-RdbRecord Hosts { $_.Site -eq $Site -and $_.Ram % $least } } }
            $least = 10
            (Find-Host { $_.Ram -gt $least -and $_.Ram % $least }).Name | Should -Be 'b'
            (Find-Own ber).Name | Should -Be 'b'
            (Get-RdbRecord Hosts (& { $site = 'ber'; { $_.Site -eq $site }.GetNewClosure() })).Name | Should -Be 'b'
            Remove-Module $other
        }

        It 'runs a function for each record that gets to it, as Where-Object does' {
            $calls = [Collections.Generic.List[string]]::new()
            function Get-Limit { $calls.Add('limit'); 1 }
            function Test-Name($Name) { $calls.Add($Name); $true }
            (Get-RdbRecord Hosts { $_.Ram -gt (Get-Limit) -and (Test-Name $_.Name) -and $_.Site -eq 'osl' }).Name | Should -Be 'a'
            $calls | Should -Be 'limit', 'a', 'limit', 'b', 'limit'
        }

        It 'gives what Where-Object gives for <_>' -ForEach @(
            '$_.Site -eq $PSBoundParameters.Site'
            'process { $_.Site -eq $Site }'
            '$(foreach ($k in @{ Site = $Site }) { $_.Site -eq $k.Site })'
            '(Write-Output $_.Site -OutVariable seen) -and $seen[0] -eq $Site'
            '$_.Site -eq $hidden'
            '$_.Site -eq $local:Site'
        ) {
            function Test-Filter([string]$Text, [string]$Site) {
                $private:hidden = $Site
                $filter = . ([scriptblock]::Create("{ $Text }"))
                (Get-RdbRecord Hosts | Where-Object $filter).Name, (Get-RdbRecord Hosts $filter).Name, (Remove-RdbRecord Hosts $filter -PassThru).Name
            }
            Test-Filter $_ ber | Should -Be 'b', 'b', 'b'
        }

        It 'notices a misspelt column in <_>' -ForEach '$v = $_.$column; $v -ne 1', '& { $_.Stie -ne 1 }' {
            $column = 'Stie'
            Assert-Error ColumnNotFound "'Site'" { Remove-RdbRecord Hosts ([scriptblock]::Create($_)) }
            Assert-Error ColumnNotFound "'Site'" { Set-RdbRecord Hosts -All -Set @{ Site = [scriptblock]::Create($_) } }
            (Get-RdbRecord Hosts { foreach ($column in 'Site') { $_.$column -eq 'ber' } }).Name | Should -Be 'b'
        }

        It 'runs a block of several statements whole' {
            'outer' | ForEach-Object { $null = Get-RdbRecord Hosts { $x = 1; $x }; $_ } | Should -Be 'outer'
            $seen = 0
            (Get-RdbRecord Hosts { ++$seen -eq 3 }).Name | Should -Be 'c'
            (Get-RdbRecord Hosts { $twice = $_.Ram * 2; $twice -gt 20 }).Name | Should -Be 'b'
            (Get-RdbRecord Hosts { $_.Site -match '^(.)' -and $Matches[1] -ceq 'O' }).Name | Should -Be 'c'
        }

        It 'fails on an unknown column, and on <_>' -ForEach '$_.Ram.ToString()', '1 / ($_.Ram - 8)', 'throw "x"', '$_.Site -match "("', '$_.Ram -gt (Get-Nothing)' {
            Assert-Error ColumnNotFound "Did you mean 'Site'" { Get-RdbRecord Hosts { $_.Stie.Length -gt 1 } }
            Assert-Error InvalidFilter '' { Get-RdbRecord Hosts ([scriptblock]::Create($_)) }
        }

        It 'fails on a block that fails outside any try, under <_>' -ForEach 'Continue', 'SilentlyContinue' {
            $script = {
                $null = Open-RdbDatabase db
                Remove-RdbRecord Hosts { $n = $_.Ram.ToString(); $true }
                Remove-RdbRecord Hosts { -not $_.Ram.ToString() -or $true }
                Remove-RdbRecord Hosts { $_.Ram -ne (Get-Nothing) }
                Remove-RdbRecord Hosts { if ($_.Name -eq 'c') { throw 'x' }; $true }
                Set-RdbRecord Hosts -All -Set @{ Ram = { 1 / ($_.Ram - $_.Ram) } }
                @($Error.FullyQualifiedErrorId -match '^Invalid(Filter|Value),').Count
            }
            Invoke-Child "`$ErrorActionPreference = '$_'; $script" | Should -Be 5
            Get-Row Hosts | Should -BeExactly 'a,osl,8 b,ber,16 c,OSL,null'
        }

        It 'explains what the engine does and what PowerShell does' {
            $plan = Get-RdbRecord Hosts { $_.Name -like 'a*' -and $_.Site.Length -eq 3 -and $_.Site -in $_.Name, 'osl' } -Explain
            $plan.Index, "$($plan.PowerShell)" | Should -Be 'PK_Name', '$_.Site -in $_.Name, ''osl'''
            (Get-RdbRecord Hosts { $_.Ram -gt 1 } -Explain).Index | Should -Be $null
        }
    }
}
