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
}
