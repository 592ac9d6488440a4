BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Expressions in the engine' {
    BeforeEach {
        $db = Enter-Database
        New-RdbTable H ([ordered]@{ Name = 'string'; Boss = 'string'; Bytes = 'long'; Hired = 'datetime'; V = 'string'; Id = 'guid'; Info = 'object' })
        Add-RdbRecord H @(
            @{ Name = 'chef'; Bytes = 64GB; Hired = [datetime]'2020-03-01'; V = '10.0.1'; Id = [guid]::Empty; Info = @{ os = @{ family = 'linux' }; tags = 'web', 'db' } }
            @{ Name = 'ann'; Boss = 'chef'; Bytes = [long]::MaxValue; Hired = [datetime]'2021-03-01'; V = '9.7'; Info = @{ os = @{ family = 'windows' }; tags = @() } }
            @{ Name = 'Ann'; Boss = 'ann'; Bytes = 5; Hired = [datetime]'2020-12-31'; V = '05'; Id = [guid]'00112233-4455-6677-8899-aabbccddeeff'; Info = @{ os = @{ family = 'Linux' }; tags = 'db' } }
        )
        $sizes = @{ ann = 3 }
    }
    AfterEach { Exit-Database $db }

    It 'runs {<Filter>} without PowerShell' -ForEach @(
        @{ Filter = { $_.Hired.Year -eq 2020 }; Names = 'chef Ann' }
        @{ Filter = { $_.Name.StartsWith('an') }; Names = 'ann' }
        @{ Filter = { $_.Bytes / 1GB -gt 50 }; Names = 'chef ann' }
        @{ Filter = { ($_.Bytes + 1) -is [double] }; Names = 'ann' }
        @{ Filter = { ($_.V -as [version]) -ge '9.10' }; Names = 'chef' }
        @{ Filter = { [string]::IsNullOrEmpty($_.Boss) }; Names = 'chef' }
        @{ Filter = { [math]::Round($_.Bytes / 1TB, 2) -eq 0.06 }; Names = 'chef' }
        @{ Filter = { $_.Info.os.family -eq 'linux' -and $_.Info.tags -contains 'WEB' }; Names = 'chef' }
        @{ Filter = { $sizes[$_.Name] -gt 2 }; Names = 'ann Ann' }
        @{ Filter = { if ($_.Boss) { $_.Boss.Length -eq 3 } else { $true } }; Names = 'chef Ann' }
        @{ Filter = { ([datetime]'2021-01-01' - $_.Hired).TotalDays -in 1, 2 }; Names = 'Ann' }
        @{ Filter = { $_.V -in 5, 6 }; Names = 'Ann' }
        @{ Filter = { $_.Id -in 'none', '00112233-4455-6677-8899-AABBCCDDEEFF' }; Names = 'Ann' }
    ) {
        (Get-RdbRecord H $Filter).Name -join ' ' | Should -BeExactly $Names
        (Get-RdbRecord H $Filter -Explain).PowerShell | Should -BeNullOrEmpty
    }

    It 'finds guids that are given as text by their index' {
        New-RdbIndex H Id
        (Get-RdbRecord H { $_.Id -in "$([guid]::Empty)", 'none' } -Explain).Index | Should -Be IX_Id
    }

    It 'fails in PowerShell''s words where PowerShell fails' {
        Assert-Error InvalidFilter 'null-valued expression' { Get-RdbRecord H { $_.Boss.StartsWith('a') } }
        Assert-Error InvalidValue 'divide by zero' { Set-RdbRecord H -All -Set @{ Bytes = { 1 % ($_.Bytes - 5) } } }
        (Get-RdbRecord H).Bytes[0] | Should -Be 64GB
    }

    It 'follows strict mode, and leaves no error of its own behind' {
        Assert-Error InvalidFilter "'size' cannot be found" { Get-RdbRecord H { $_.Info.size } }
        $before = @($Error)
        Set-StrictMode -Off
        @(Get-RdbRecord H { -not $_.Info.size }).Count | Should -Be 3
        @($Error) | Should -Be $before
    }

    It 'goes by the culture where PowerShell does' {
        Use-Culture cs-CZ {
            @(Get-RdbRecord H { $_.Name.StartsWith('c') }).Count | Should -Be @('chef' | Where-Object { $_.StartsWith('c') }).Count
        }
    }

    It 'sees what the pipeline does to a hashtable, a list or a variable' {
        $seen = @{}
        (Get-RdbRecord H { -not $seen.ContainsKey($_.Name) } | ForEach-Object { $seen[$_.Name] = 1; $_.Name }) -join ' ' | Should -BeExactly 'chef ann'
        $staff = [Collections.Generic.List[string]]@('')
        (Get-RdbRecord H { "$($_.Boss)" -in $staff } | ForEach-Object { $staff.Add($_.Name); $_.Name }) -join ' ' | Should -BeExactly 'chef ann Ann'
        $least = 0
        (Get-RdbRecord H { $_.Hired.Month -gt $least } | ForEach-Object { $least = $_.Hired.Month; $_.Name }) -join ' ' | Should -BeExactly 'chef Ann'
    }

    It 'gives -Set the values of the record as it was' {
        Set-RdbRecord H { $_.Bytes -lt 1TB } -Set @{ Bytes = { $_.Bytes + 1 }; V = { "$($_.Name.ToUpper()):$($_.Bytes)" } }
        Get-RdbRecord H -Property Bytes, V | Format-Row | Should -BeExactly '68719476737,CHEF:68719476736 9223372036854775807,9.7 6,ANN:5'
    }

    It 'runs nothing in a branch that no record takes, and leaves no error for a part that none reaches' {
        $file, $none = 'missing.txt', $null
        $before = @($Error)
        @(Get-RdbRecord H { if (Test-Path $file) { $_.Name -in (Get-Content $file) } else { $true } }).Count | Should -Be 3
        Get-RdbRecord H { $_.Bytes -lt 0 -and $_.Name -eq $none.Trim() } | Should -BeNullOrEmpty
        Set-RdbRecord H { $_.Bytes -lt 0 } -Set @{ V = { $_.V + (Get-Content $file) } }
        @($Error) | Should -Be $before
    }

    It 'refuses a piped -Set whose block reads what the pipeline sets for each record' {
        Assert-Error InvalidValue '$Matches' { Get-RdbRecord H | Where-Object { $_.Name -match '^(.)' } | Set-RdbRecord -Set @{ V = { $Matches[1] } } }
        Assert-Error InvalidValue '$each' { Get-RdbRecord H -PipelineVariable each | Set-RdbRecord -Set @{ V = { $each.Name } } }
        $suffix = '!'
        Get-RdbRecord H | Where-Object { $_.Name -match 'n' } | Set-RdbRecord -Set @{ V = { $null = $_.Name -match '^(.)'; $Matches[1] + $suffix } }
        (Get-RdbRecord H).V -join ' ' | Should -BeExactly '10.0.1 a! A!'
    }

    It 'stores no expression in a check' {
        Assert-Error InvalidFilter 'needs script' { Add-RdbConstraint H -Check { $_.Name.Length -gt 1 } }
    }
}
