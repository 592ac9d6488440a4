BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'What is piped to Undo-RdbCommit' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }
    BeforeEach {
        Enable-RdbHistory Hosts
        Remove-RdbRecord Hosts -All
    }

    It 'may be a commit that has passed through Select-Object' {
        Get-RdbCommit -Last 1 | Select-Object Id | Undo-RdbCommit

        @(Get-RdbRecord Hosts).Count | Should -Be 3
    }

    It 'may not be some other object that has an Id' {
        $other = [pscustomobject]@{ Id = (Get-RdbCommit -Last 1).Id }

        { $other | Undo-RdbCommit } | Should -Throw

        Get-RdbRecord Hosts | Should -BeNullOrEmpty
    }

    It 'binds to Get-RdbHistory in the same way' {
        (Get-RdbCommit -Last 1 | Select-Object Id | Get-RdbHistory).Change | Should -Be 'Removed', 'Removed', 'Removed'
    }
}
