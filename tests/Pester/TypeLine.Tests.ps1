BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Rows from Import-Csv of a file with a #TYPE line' {
    BeforeEach { $db = Enter-Database }
    AfterEach { Exit-Database $db }

    It 'have their types inferred, also if the exported objects came from remoting' {
        Set-File export.csv '#TYPE Deserialized.System.Diagnostics.Process\n"Id","Name"\n"12","pwsh"\n'

        Import-Csv export.csv | Add-RdbRecord Processes -Create

        (Get-RdbRecord Processes).Id | Should -BeOfType ([long])
    }
}
