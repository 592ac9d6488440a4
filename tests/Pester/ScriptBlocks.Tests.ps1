BeforeAll {
    . $PSScriptRoot/Common.ps1
    . $PSScriptRoot/Nights.ps1
}

Describe 'Script blocks mean what they say' {
    BeforeEach {
        $db = Enter-Database
        'Id,Site,Expires,Ver', '1,a,2001-05-01,9.20', '2,b,2099-05-01,23.1', '3,a,never,10.0' | ConvertFrom-Csv |
            Add-RdbRecord T -Create -PrimaryKey Id -ColumnType @{ Expires = 'string'; Ver = 'string' }
    }

    AfterEach { Exit-Database $db }

    Context 'A value that a method fills in' {
        It 'is read for each record in <_>' -ForEach @(
            '[datetime]::TryParse($_.Expires, $d) -and $d.Value -lt (Get-Date)'
            '[datetime]::TryParse($_.Expires, ($d)) -and $same.Value -lt (Get-Date)'
            '[datetime]::TryParse($_.Expires, $box.Ref) -and $box.Ref.Value.Year -lt 2020'
            '[datetime]::TryParse($_.Expires, $refs[$_.Id % 2]) -and $d.Value -lt (Get-Date)'
            '[convert]::ToBase64CharArray([byte[]](4 * $_.Id), 0, 1, $letters, 0) -and $letters[0] -eq ''B'''
        ) {
            [ref]$d = [datetime]::MinValue
            $same, $box, $refs, $letters = $d, @{ Ref = $d }, @($d, $d), [char[]]'BBBB'

            Remove-RdbRecord T ([scriptblock]::Create($_))

            (Get-RdbRecord T -OrderBy Id).Id | Should -Be 2, 3
        }

        It 'is read for each record by -Set and -Property' {
            [ref]$d = [datetime]::MinValue
            Add-RdbColumn T Due datetime

            Set-RdbRecord T { [datetime]::TryParse($_.Expires, $d) } -Set @{ Due = { $d.Value } }

            (Get-RdbRecord T -Key 1, 2).Due.Year | Should -Be 2001, 2099
            (Get-RdbRecord T { [datetime]::TryParse($_.Expires, $d) } -Property @{ n = 'Y'; e = { $d.Value.Year } }).Y | Should -Be 2001, 2099
        }

        It 'is read for each record by a filter, when -Set fills it in' {
            [ref]$last = 0

            Set-RdbRecord T { $last.Value -lt 2 } -Set @{ Site = { "$([int]::TryParse("$($_.Id)", $last))" } }

            (Get-RdbRecord T -OrderBy Id).Site | Should -Be 'True', 'True', 'a'
        }

        It 'leaves a plain read its index' {
            $row = [pscustomobject]@{ Id = 2 }

            (Get-RdbRecord T { $_.Id -eq $row.Id } -Explain).Index | Should -Not -BeNullOrEmpty
        }
    }

    Context 'A variable that a calculated property assigns' {
        It 'is new for each record, and unseen by the caller, with <_>' -ForEach 'no more', '-ErrorAction Stop', '-ErrorVariable unused' {
            $label = 'none'
            $block = { if ($_.Id -eq 1) { $label = Write-Output HQ }; $label }
            $get = [scriptblock]::Create("Get-RdbRecord T @args $($_ -replace '^no more')")

            (. $get -Property @{ n = 'L'; e = $block }).L | Should -Be 'HQ', 'none', 'none'
            (. $get -OrderBy $block -Descending).Id | Should -Be 2, 3, 1
            (Measure-RdbRecord T -GroupBy $block).ForEach({ $_.Count }) | Should -Be 1, 2
            (@{ Id = 1 }, @{ Id = 2 } | Join-RdbRecord -Right T -On Id -Property @{ n = 'L'; e = $block }).L | Should -Be 'HQ', 'none'
            $label | Should -Be 'none'
        }
    }

    It 'sorts by the column when a calculated property has its name, and shows how to ask for either order' {
        $version = @{ n = 'Ver'; e = { [version]$_.Ver } }

        $warnings = @(Get-Warning { Get-RdbRecord T -Property Id, $version -OrderBy Ver })

        ($warnings -like '*both a column*give { `[version`]$_.Ver } in place*give { $_.Ver }.').Count | Should -Be 1
        (Get-RdbRecord T -Property Id, $version -OrderBy Ver -WarningAction Ignore).Id | Should -Be 3, 2, 1
        (Get-RdbRecord T -Property Id, $version -OrderBy { [version]$_.Ver } -WarningAction Stop).Id | Should -Be 1, 3, 2
    }

    Context 'A view that is read later or elsewhere' {
        BeforeEach { Add-RdbRecord Sites @{ Site = 'a'; Kind = 'office' }, @{ Site = 'b'; Kind = 'shop' } -Create }

        It 'keeps the <_> of the function that made it' -ForEach '$PSBoundParameters.Kind', '$PSCmdlet.ParameterSetName', '"$($PSBoundParameters[''Kind''])"' {
            $maker = [scriptblock]::Create(
                "[CmdletBinding(DefaultParameterSetName = 'office')] param(`$Kind) Join-RdbRecord T Sites Site -JoinType LeftOnly -RightWhere { `$_.Kind -eq $_ } -AsView"
            )

            $view = & $maker -Kind office

            (Get-RdbRecord $view).Id | Should -Be 2
        }

        It 'keeps the $this of the method that made it' {
            $maker = [pscustomobject]@{ Kind = 'office' } |
                Add-Member ScriptMethod View { Join-RdbRecord T Sites Site -JoinType LeftOnly -RightWhere { $_.Kind -eq $this.Kind } -AsView } -PassThru

            (Get-RdbRecord $maker.View()).Id | Should -Be 2
        }

        It 'lets a function see the record, and leaves no variable behind' {
            function Test-Late { $_.Id -gt 1 }
            $view = & { param($Site) Join-RdbRecord T Sites Site -LeftWhere { $_.Site -eq "$Site" -and (Test-Late) } -AsView } a

            (Get-RdbRecord $view).Id | Should -Be 3
            Get-Variable Site_* -Scope Global | Should -BeNullOrEmpty
        }

        It 'keeps a variable that its filter assigns in <_>, and leaves that of its reader alone' -ForEach @(
            '[int]::TryParse($_.Id, [ref]$n) -and $n -gt 1', '$n = 5 * $_.Id; $n -gt 8'
        ) {
            $view = & { param($Filter) $n = 0; Join-RdbRecord T Sites Site -Where $Filter -AsView } ([scriptblock]::Create($_))
            $n = 99

            (Get-RdbRecord $view -OrderBy Id).Id | Should -Be 2, 3
            $n | Should -Be 99
        }

        It 'is refused if its filter calls a block whose variables have gone' {
            $view = & { $least = 2; $test = { $args[0].Id -ge $least }; Join-RdbRecord T Sites Site -Where { & $test $_ } -AsView }

            Assert-Error InvalidFilter '$least*GetNewClosure' { Get-RdbRecord $view }
        }

        It 'does not take a variable of its reader for one that its maker lacked' {
            Set-StrictMode -Off
            $view = & { Join-RdbRecord T Sites Site -RightWhere { -not $onlyShops -or $_.Kind -eq 'shop' } -AsView }
            $onlyShops = $true

            (Measure-RdbRecord $view).Count | Should -Be 3
        }

        It 'gives the right rows in other runspaces, or is refused if its filter holds script' {
            $wanted, $test = 'a', { $_.Id -gt 1 }
            $plain = Join-RdbRecord T Sites Site -LeftWhere { $site = $_.Site; $site -eq $wanted } -AsView
            $scripted = Join-RdbRecord T Sites Site -LeftWhere { & $test } -AsView
            $read = {
                param($Module, $Plain, $Scripted)
                Import-Module $Module
                $wanted = 'b'
                1..20 | ForEach-Object { (Get-RdbRecord $Plain -OrderBy Id).Id -join ',' } | Select-Object -Unique
                try { Get-RdbRecord $Scripted } catch { $_.Exception.ErrorId }
            }

            $readers = 1..2 | ForEach-Object { [powershell]::Create().AddScript("$read").AddArgument($module).AddArgument($plain).AddArgument($scripted) }
            $running = $readers | ForEach-Object { $_.BeginInvoke() }
            $answers = 0..1 | ForEach-Object { $readers[$_].EndInvoke($running[$_]); $readers[$_].Dispose() }

            $answers | Should -Be '1,3', 'InvalidFilter', '1,3', 'InvalidFilter'
        }
    }

    It 'gives the answer of Where-Object for <_>' -ForEach @(
        '$open[$_.Site]', '($queues[$_.Site])', '$open.a', '-not $open[$_.Site]', '$_.Id -and $open[$_.Site]', '$nested[$_.Site]'
        '[string]::Equals($_.Id, ''1'')', '[string]::Equals($_.Site, ''a'')'
        '(''{0}-{1}'' -f $_.Site, $typed) -eq ''a-007''', '(''{0}'' -f $spelled[$_.Site]) -eq ''007'''
    ) {
        $filter = [scriptblock]::Create($_)
        $open = @{ a = [Collections.Generic.HashSet[int]]::new(); b = [Collections.Generic.HashSet[int]][int[]](5, 6) }
        $queues = @{ a = [Collections.Queue]::new(); b = [Collections.Queue]::new(@(1)) }
        $nested = @{ a = @(, @(0)); b = 1 }
        $typed = (& { @{ Value = $args[0] } } 007).Value
        $spelled = @{ a = $typed; b = 7 }

        $found = @(Get-RdbRecord T $filter | ForEach-Object Id)

        "$found" | Should -Be "$(Get-RdbRecord T | Where-Object $filter | ForEach-Object Id)"
    }

    It 'takes no wildcard in a hashtable, and says so unless a record has that very text' {
        Get-RdbRecord T @{ Expires = '*eve*' } -WarningVariable warning -WarningAction SilentlyContinue | Should -BeNullOrEmpty
        "$warning" | Should -Match ([regex]::Escape("{ `$_.Expires -like '*eve*' }"))

        Add-RdbRecord T @{ Id = 4; Expires = '*eve*' }
        (Get-RdbRecord T @{ Expires = '*eve*' } -WarningAction Stop).Id | Should -Be 4
    }

    It 'gives calculated properties the $Matches of their record after <_>' -ForEach '$_.Expires -match "^(\d+)"', '$_.Expires -match "^(\d+)" -and $Matches[1] -gt 0' {
        $filter = [scriptblock]::Create($_)
        $null = 'earlier' -match '(.+)'
        $year = @{ n = 'Year'; e = { $Matches[1] } }

        (Get-RdbRecord T $filter -Property $year).Year | Should -Be 2001, 2099
        (Get-RdbRecord T $filter -Property $year -OrderBy Id -Descending).Year | Should -Be 2099, 2001
        (Get-RdbRecord T $filter -OrderBy { [int]$Matches[1] } -Descending).Id | Should -Be 2, 1
        (Measure-RdbRecord T $filter -GroupBy $year).Year | Should -Be 2001, 2099
        (Remove-RdbRecord T $filter -OrderBy { [int]$Matches[1] } -Descending -First 1 -PassThru).Id | Should -Be 2
    }

    It 'sorts a record for which the block gives nothing as null' {
        (Get-RdbRecord T -OrderBy { if ($_.Id -ne 2) { $_.Id - 2 } }).Id | Should -Be 1, 2, 3
    }

    It 'gives -Set the $Matches of its record after a sort' {
        Set-RdbRecord T { $_.Expires -match '^(\d+)' } -Set @{ Site = { $Matches[1] } } -OrderBy Id -First 1

        (Get-RdbRecord T -Key 1).Site | Should -Be '2001'
    }

    It 'warns when a join cannot give a block the $Matches of its record' {
        Add-RdbRecord Sites @{ Site = 'a' } -Create
        $year = @{ n = 'Year'; e = { $Matches[1] } }
        $hasYear = { $_.Expires -match '^(\d+)' }
        $null = 'earlier' -match '(.+)'

        Get-Warning { Join-RdbRecord T Sites Site -LeftWhere $hasYear -Property $year } | Should -BeLike '*Match again*'
        Get-Warning { Get-RdbRecord T | Join-RdbRecord Sites -On Site -Where $hasYear -Property $year -OrderBy Id } | Should -BeLike '*Match again*'
        (Join-RdbRecord T Sites Site -Where $hasYear -Property $year -WarningAction Stop).Year | Should -Be 2001
    }
}
