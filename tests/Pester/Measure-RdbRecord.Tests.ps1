BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Measure-RdbRecord' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'counts, and leaves nulls out of the figures' {
        Measure-RdbRecord Hosts -Property Ram -Sum -Average -Minimum -Maximum | Format-Row | Should -Be '3,24,12,8,16,Ram'
        (Measure-RdbRecord Hosts { $_.Ram -gt 8 }).Count | Should -Be 1
        Measure-RdbRecord Hosts { $false } -Property Ram -Sum -Average -Maximum | Format-Row | Should -Be '0,0,null,null,Ram'
    }

    It 'gives a row for each group, in order, without regard to case' {
        Measure-RdbRecord Hosts -GroupBy Site -Property Ram -Sum | Format-Row | Should -BeExactly 'ber,1,16,Ram osl,2,8,Ram'
        Measure-RdbRecord Hosts -GroupBy Ram | Format-Row | Should -Be 'null,1 8,1 16,1'
    }

    It 'sums integers and decimals exactly' {
        @{ a = [long]::MaxValue; b = 0.1d }, @{ a = [long]::MaxValue; b = 0.20d }, @{ a = 1L; b = 10000000000000000000000000d } | Add-RdbRecord T -Create
        (Measure-RdbRecord T -Property a, b -Sum).Sum -join ' ' | Should -BeExactly '18446744073709551615 10000000000000000000000000.30'
    }

    It 'sums and averages timespans to the tick' {
        $long = [timespan]::FromTicks(9007199254740993)
        @{ g = 'a'; t = $long }, @{ g = 'a'; t = [timespan]::FromTicks(2) }, @{ g = 'b'; t = $null } | Add-RdbRecord T -Create

        $groups = Measure-RdbRecord T -Property t -Sum -Average -GroupBy g
        $calculated = Measure-RdbRecord T -Property { $_.t } -Sum

        $groups[0].Sum.Ticks | Should -Be 9007199254740995
        $groups[0].Average.Ticks | Should -Be 4503599627370498
        $groups[1] | Format-Row | Should -Be 'b,1,00:00:00,null,t'
        $calculated.Sum.Ticks | Should -Be 9007199254740995
    }

    It 'refuses a sum that no timespan holds, but gives the average' {
        @{ t = [timespan]::MaxValue }, @{ t = [timespan]::MaxValue } | Add-RdbRecord T -Create

        Assert-Error LimitExceeded '29,000 years' { Measure-RdbRecord T -Property t -Sum }
        (Measure-RdbRecord T -Property t -Average).Average | Should -Be ([timespan]::MaxValue)
    }

    It 'refuses to add timespans to numbers' {
        Assert-Error InvalidValue 'both timespans and numbers' { Measure-RdbRecord Hosts -Property { if ($_.Ram) { $_.Ram } else { [timespan]1 } } -Sum }
    }

    It 'refuses to sum text' {
        Assert-Error InvalidValue 'Site' { Measure-RdbRecord Hosts -Property Site -Sum }
        (Measure-RdbRecord Hosts -Property Site -Minimum).Minimum | Should -Be 'ber'
    }
}
