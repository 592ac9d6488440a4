BeforeAll {
    . $PSScriptRoot/Common.ps1

    # Table T, with the values in V, their numbers from 1 in Id, and G alternating between a and b.
    function Add-Value([object[]]$Value, [string]$Type = 'string') {
        New-RdbTable T ([ordered]@{ Id = 'int'; G = 'string'; V = $Type }) -PrimaryKey Id
        1..$Value.Count | ForEach-Object { @{ Id = $_; G = ('b', 'a')[$_ % 2]; V = $Value[$_ - 1] } } | Add-RdbRecord T
    }

    # What a command gives, with its warnings apart.
    function Invoke-Warned([scriptblock]$Command) {
        $warnings, $results = @(& $Command 3>&1).Where({ $_ -is [Management.Automation.WarningRecord] }, 'Split')
        [pscustomobject]@{ Results = @($results); Warnings = @($warnings | ForEach-Object Message) }
    }

    function Get-Left { 1..9 | ForEach-Object { [pscustomobject]@{ Id = $_ } } }
}

Describe '-Natural' {
    BeforeEach { $db = Enter-Database }
    AfterEach { Exit-Database $db }

    It 'sorts <Sorted>, in a table and in a piped join' -ForEach @(
        @{ Sorted = '9 9.3 9.20 9.20.1 23.1' }
        @{ Sorted = '9.0.0.1 10.0.0.9 10.0.0.10 10.0.1.0' }
        @{ Sorted = 'a web web2 WEB3 web10 web10b webb' }
        @{ Sorted = '-10 -1.5 -1.25 -0.05 0 6 007 7 8' }
        @{ Sorted = '999999999 1000000000 99999999999999999999999999999998 99999999999999999999999999999999' }
    ) {
        $values = -split $Sorted
        Add-Value $values[($values.Count - 1)..0]

        $ofTable = Get-RdbRecord T -OrderBy V -Natural
        $ofPiped = Get-Left | Join-RdbRecord T -On Id -OrderBy V -Natural

        "$($ofTable.V)" | Should -BeExactly $Sorted
        "$($ofPiped.V)" | Should -BeExactly $Sorted
    }

    It 'leaves letters to the culture' {
        Add-Value "$([char]0xE5)2", 'z10', 'z9'

        $swedish = Use-Culture sv-SE { Get-RdbRecord T -OrderBy V -Natural }
        $english = Use-Culture en-US { Get-RdbRecord T -OrderBy V -Natural }

        "$($swedish.Id)" | Should -Be '3 2 1'
        "$($english.Id)" | Should -Be '1 3 2'
    }

    It 'counts for cuts, calculations, joins, views and the past' {
        Add-Value '9.20', '100.1', '23.1', '9.3'
        New-RdbIndex T V
        Enable-RdbHistory T
        $now = [datetime]::UtcNow.AddDays(1)
        $view = Join-RdbRecord T T Id -Prefix R -AsView

        (Get-RdbRecord T -OrderBy V -Natural -Descending -First 1).V | Should -Be '100.1'
        (Get-RdbRecord T -OrderBy V -Natural -Last 1).V | Should -Be '100.1'
        "$((Get-RdbRecord T -OrderBy V -Natural -First 1 -Per G).V)" | Should -Be '9.3 9.20'
        "$((Get-RdbRecord T -OrderBy { "v$($_.V)" } -Natural).Id)" | Should -Be '4 1 3 2'
        "$((Get-RdbRecord T -Property Id, @{ n = 'W'; e = { $_.V } } -OrderBy W -Natural).Id)" | Should -Be '4 1 3 2'
        "$((Join-RdbRecord T T Id -Prefix R -OrderBy V -Natural).Id)" | Should -Be '4 1 3 2'
        "$((Get-RdbRecord $view -OrderBy V -Natural).Id)" | Should -Be '4 1 3 2'
        "$((Get-RdbRecord T -AsOf $now -OrderBy V -Natural).Id)" | Should -Be '4 1 3 2'
    }

    It 'finds the first of more records than a cut keeps in memory' {
        Add-Value (1..600 | ForEach-Object { "web$_" })

        $top = Get-RdbRecord T -OrderBy V -Natural -Descending -First 2

        "$($top.V)" | Should -Be 'web600 web599'
    }

    It 'can be given or taken back for one column' {
        Add-Value 'x10', 'x2', 'x9', 'x30'

        $given = Get-RdbRecord T -OrderBy G, @{ Expression = 'V'; Natural = $true }
        $takenBack = Get-RdbRecord T -OrderBy G, @{ Expression = 'V'; Natural = $false } -Natural

        "$($given.V)" | Should -Be 'x9 x10 x2 x30'
        "$($takenBack.V)" | Should -Be 'x10 x9 x2 x30'
    }

    It 'gives the minimum, the maximum and the order of groups' {
        Add-Value '9.20', '100.1', '23.1', '9.3', '09.3'

        Measure-RdbRecord T -Property V -Minimum -Maximum -Natural -GroupBy G | Format-Row | Should -Be 'a,3,09.3,23.1,V b,2,9.3,100.1,V'
        (Measure-RdbRecord T -Property @{ e = 'V'; Natural = $true } -Maximum).Maximum | Should -Be '100.1'
        "$((Measure-RdbRecord T -GroupBy V -Natural).V)" | Should -Be '09.3 9.3 9.20 23.1 100.1'
    }

    It 'picks the records to export, change and remove' {
        Add-Value '9.20', '100.1', '23.1'

        Export-RdbCsv T out.csv -OrderBy V -Natural
        Set-RdbRecord T -All -OrderBy V -Natural -Descending -First 1 -Set @{ G = 'newest' }
        Remove-RdbRecord T -All -OrderBy V -Natural -First 1

        "$((Import-Csv out.csv).Id)" | Should -Be '1 3 2'
        Get-Row T | Should -Be '2,newest,100.1 3,a,23.1'
    }

    It 'puts piped objects that lack the property last, as Sort-Object does' {
        Add-Value 'a', 'b', 'c'
        $left = [pscustomobject]@{ Id = 1; N = 'x10' }, [pscustomobject]@{ Id = 2 }, [pscustomobject]@{ Id = 3; N = 'x9' }

        $joined = $left | Join-RdbRecord T -On Id -OrderBy N -Natural

        "$($joined.Id)" | Should -Be '3 1 2'
    }

    It 'leaves numbers as they sort' {
        Add-Value 1.5, 1.25, -2 double

        "$((Get-RdbRecord T -OrderBy V -Natural).Id)" | Should -Be '3 2 1'
        "$((Get-Left | Join-RdbRecord T -On Id -OrderBy V -Natural).Id)" | Should -Be '3 2 1'
    }

    It 'is refused where nothing is put in order' {
        Add-Value '1'

        Assert-Error InvalidFilter '-Natural needs -OrderBy' { Remove-RdbRecord T -All -Natural -First 1 }
        Assert-Error InvalidFilter '-Natural needs -Minimum' { Measure-RdbRecord T -Natural }
    }
}

Describe 'Text that looks numeric' {
    BeforeEach { $db = Enter-Database }
    AfterEach { Exit-Database $db }

    It 'keeps its answer and warns once for <Command>' -ForEach @(
        @{ Command = { (Get-RdbRecord T -OrderBy V).Id }; Expected = '5 3 2 4 1' }
        @{ Command = { (Get-RdbRecord T -OrderBy G, V -Descending -First 1).Id }; Expected = '4' }
        @{ Command = { (Get-RdbRecord T -OrderBy V -Descending -First 1 -Per G).Id }; Expected = '1 4' }
        @{ Command = { (Get-RdbRecord T -OrderBy { "$($_.V)" } -Last 1).Id }; Expected = '1' }
        @{ Command = { (Join-RdbRecord T T Id -Prefix R -OrderBy V -Skip 4).Id }; Expected = '1' }
        @{ Command = { (Get-Left | Join-RdbRecord T -On Id -OrderBy V -Descending -First 1).Id }; Expected = '1' }
        @{ Command = { (Measure-RdbRecord T -Property V -Maximum -GroupBy G).Maximum }; Expected = '9.20 8.1' }
    ) {
        Add-Value ([version]'9.20'), ([version]'23.1'), ([version]'100.0'), ([version]'8.1'), $null

        $answer = Invoke-Warned $Command

        "$($answer.Results)" | Should -Be $Expected
        $answer.Warnings.Count | Should -Be 1
        $answer.Warnings | Should -BeLike '*-Natural*'
    }

    It 'has no warning for <_>' -ForEach @(
        { Get-RdbRecord T -OrderBy V -First 1 }
        { Get-RdbRecord T -OrderBy Id, V }
        { Get-RdbRecord T -OrderBy V -First 1 -Per G }
        { Get-RdbRecord T -OrderBy V -Natural }
        { Get-RdbRecord T -OrderBy @{ Expression = 'V'; Natural = $false } }
        { Get-Left | Join-RdbRecord T -On Id -OrderBy V -First 2 }
        { Measure-RdbRecord T -Property V -Minimum }
        { Remove-RdbRecord T -All -OrderBy V -Descending -First 2 -PassThru }
    ) {
        Add-Value '1.0', '1.1', '9.20', '23.1'

        $answer = Invoke-Warned $_

        $answer.Results | Should -Not -BeNullOrEmpty
        $answer.Warnings | Should -BeNullOrEmpty
    }

    It 'gives <Count> warnings for <Values>' -ForEach @(
        @{ Values = '10.0.0.10', '10.0.0.9/24', ''; Count = 2 }
        @{ Values = '100', '9'; Count = 2 }
        @{ Values = '-1', '-2'; Count = 2 }
        @{ Values = 'v5.15.0-101-generic', 'v5.15.0-91-generic'; Count = 2 }
        @{ Values = '7', '007', '0'; Count = 0 }
        @{ Values = 'web10', 'web2'; Count = 0 }
        @{ Values = '100', '9', 'none'; Count = 0 }
    ) {
        Add-Value $Values

        $answer = Invoke-Warned { Get-RdbRecord T -OrderBy V; Measure-RdbRecord T -Property V -Minimum -Maximum }

        $answer.Warnings.Count | Should -Be $Count
    }

    It 'is judged by all the records, also those that a cut drops early' {
        Add-Value (@(999..400) + '1000' + '0 or more')

        $numeric = Invoke-Warned { Get-RdbRecord T { $_.Id -le 601 } -OrderBy V -Descending -First 1 }
        $ordinary = Invoke-Warned { Get-RdbRecord T -OrderBy V -Descending -First 1 }

        $numeric.Warnings.Count | Should -Be 1
        $ordinary.Warnings | Should -BeNullOrEmpty
    }

    It 'lets -WarningAction Stop prevent a change' {
        Add-Value '9.20', '23.1'

        { Remove-RdbRecord T -All -OrderBy V -First 1 -WarningAction Stop 3>$null } | Should -Throw '*-Natural*'
        { Set-RdbRecord T -All -OrderBy V -First 1 -Set @{ G = 'old' } -WarningAction Stop 3>$null } | Should -Throw '*-Natural*'

        Get-Row T | Should -Be '1,a,9.20 2,b,23.1'
    }
}

Describe 'An object column' {
    BeforeEach { $db = Enter-Database }
    AfterEach { Exit-Database $db }

    Context 'of <Kind> and stray text' -ForEach @(
        @{ Kind = 'numbers'; Values = 100L, 'unknown', 9.5d, -3L }
        @{ Kind = 'dates'; Values = [datetime]'2026-03-15', 'unknown', [datetime]'2020-12-26', [datetime]'1999-01-01' }
        @{ Kind = 'timespans'; Values = [timespan]'10.00:00', 'unknown', [timespan]'9:00', [timespan]'-1:00' }
    ) {
        BeforeEach { Add-Value $Values object }

        It 'sorts the text last in both directions, and says so' {
            $sorts = { Get-RdbRecord T -OrderBy V }, { Get-Left | Join-RdbRecord T -On Id -OrderBy V },
            { Get-RdbRecord T -OrderBy V -Descending -First 4 }, { Get-Left | Join-RdbRecord T -On Id -OrderBy V -Descending }

            $answers = $sorts | ForEach-Object { Invoke-Warned $_ }

            $answers | ForEach-Object { "$($_.Results.Id)" } | Should -Be '4 3 1 2', '4 3 1 2', '1 3 4 2', '1 3 4 2'
            @($answers.Warnings -like "*'unknown'*'V'*put after*").Count | Should -Be 4
        }

        It 'leaves the text out of the minimum and maximum, and says so' {
            $answer = Invoke-Warned { Measure-RdbRecord T -Property V -Minimum -Maximum }

            $answer.Results.Minimum | Should -Be $Values[3]
            $answer.Results.Maximum | Should -Be $Values[0]
            $answer.Warnings.Count | Should -Be 1
            $answer.Warnings | Should -BeLike "*'unknown'*left out*"
        }

        It 'has no warning where no text is met' {
            $answer = Invoke-Warned { Get-RdbRecord T { $_.Id -ne 2 } -OrderBy V; Measure-RdbRecord T { $_.Id -ne 2 } -Property V -Maximum }

            $answer.Results.Count | Should -Be 4
            $answer.Warnings | Should -BeNullOrEmpty
        }
    }

    It 'sums <Expected>' -ForEach @(
        @{ Values = 100L, 'n/a', 9.5d, $null; Expected = 'a,2,109.5,54.75,V b,2,0,null,V' }
        @{ Values = $true, $true, $false, 'n/a'; Expected = 'a,2,1,0.5,V b,2,1,1,V' }
        @{ Values = [timespan]'1:00', 'n/a', [timespan]'2:00'; Expected = 'a,2,03:00:00,01:30:00,V b,1,00:00:00,null,V' }
    ) {
        Add-Value $Values object

        $answer = Invoke-Warned { Measure-RdbRecord T -Property V -Sum -Average -GroupBy G }

        $answer.Results | Format-Row | Should -Be $Expected
        $answer.Warnings | Should -BeLike "*'n/a'*left out*"
    }

    It 'groups numbers by value, and text apart' {
        Add-Value 5L, 'n/a', 5.0d, 10L, 'N/A' object

        Measure-RdbRecord T -GroupBy V | Format-Row | Should -Be '5,2 10,1 n/a,2'
        "$((Get-RdbRecord T -First 1 -Per V).Id)" | Should -Be '1 2 4'
        "$((Get-RdbRecord T -Property V -Unique).V)" | Should -Be '5 n/a 10'
    }

    It 'gives no text as the maximum of a group, even with -Natural' {
        Add-Value 5L, 'never' object

        $groups = Measure-RdbRecord T -Property V -Maximum -Natural -GroupBy G -WarningAction Ignore

        $groups | Format-Row | Should -Be 'a,1,5,V b,1,null,V'
    }

    It 'warns that it holds only text, unless -Natural is given' {
        Add-Value '9.20', '23.1' object

        $plain = Invoke-Warned { Get-RdbRecord T -OrderBy V }
        $natural = Invoke-Warned { (Get-RdbRecord T -OrderBy V -Natural).V; (Measure-RdbRecord T -Property V -Maximum -Natural).Maximum }

        $plain.Warnings | Should -BeLike '*sorted as text*'
        "$($natural.Results)" | Should -Be '9.20 23.1 23.1'
        $natural.Warnings | Should -BeNullOrEmpty
    }

    It 'warns where values are ordered by their type' {
        Add-Value 5L, ([datetime]'2020-01-01'), 'never' object

        $ofColumn = Invoke-Warned { Get-RdbRecord T { $_.Id -ne 3 } -OrderBy V }
        $ofBlock = Invoke-Warned { Measure-RdbRecord T { $_.Id -ne 2 } -Property { $_.V } -Maximum }

        $ofColumn.Warnings | Should -BeLike '*different types*'
        $ofBlock.Warnings | Should -BeLike '*different types*'
    }

    It 'has no order if it holds an array' {
        Add-Value 1, (2, 3) object

        Assert-Error InvalidFilter 'have no order' { Get-RdbRecord T -OrderBy V -First 1 }
        Assert-Error InvalidFilter 'have no order' { Measure-RdbRecord T -Property V -Maximum }
    }
}
