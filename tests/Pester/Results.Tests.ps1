BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Results that are no records' {
    BeforeEach {
        $db = Enter-Database
        Add-Host
    }
    AfterEach { Exit-Database $db }

    It 'keeps ties of a piped join in the order in which they came' {
        # Sort-Object leaves ties alone among sixteen objects or fewer.
        $rows = 1..60 | ForEach-Object { [pscustomobject]@{ Id = $_; Name = ('a', 'b')[$_ % 2] } }
        ($rows | Join-RdbRecord Hosts -On Name -OrderBy Ram -First 4).Id | Should -Be 2, 4, 6, 8
        ($rows | Join-RdbRecord Hosts -On Name -OrderBy Ram -Descending -Skip 1 -First 3).Id | Should -Be 3, 5, 7
    }

    It 'counts 1, and is a plain custom object, from <_>' -ForEach @(
        'Get-RdbRecord Hosts -Key a -Property Name, @{ Name = "Ram"; Expression = { $_.Ram * 1 } }'
        'Get-RdbRecord Hosts -Key a -AsCustomObject'
        '@{ Name = "a" } | Join-RdbRecord Hosts -On Name'
        '@{ Name = "a" } | Join-RdbRecord Hosts -On Name -Property Name, Ram'
    ) {
        $result = Invoke-Expression $_
        $result.Count | Should -Be 1
        $result.GetType().FullName | Should -Be 'System.Management.Automation.PSCustomObject'
        $result.PSTypeNames | Should -Be 'System.Management.Automation.PSCustomObject', 'System.Object'
        "$result" | Should -BeLike '@{Name=a;*Ram=8}'
        [Management.Automation.PSSerializer]::Serialize($result) | Should -Not -BeLike '*Count*'
        $result.Ram = 9
        $result | ConvertTo-Json -Compress | Should -BeLike '{"Name":"a",*"Ram":9}'
        $result | Add-Member Count 5
        $result.Count | Should -Be 5
    }

    It 'hides no property named Count' {
        (Get-RdbRecord Hosts -Key a -Property @{ Name = 'count'; Expression = { $_.Ram } }).Count | Should -Be 8
        ([pscustomobject]@{ Name = 'a'; Count = $null } | Join-RdbRecord Hosts -On Name).Count | Should -BeNullOrEmpty
        (Measure-RdbRecord Hosts).Count | Should -Be 3
    }
}
