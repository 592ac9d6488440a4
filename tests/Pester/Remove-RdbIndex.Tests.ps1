BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Remove-RdbIndex' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'takes the index out of use' {
        New-RdbIndex Hosts Site -Name BySite
        Remove-RdbIndex Hosts bysite
        (Get-RdbRecord Hosts { $_.Site -eq 'osl' } -Explain).Index | Should -BeNullOrEmpty
    }

    It 'frees the pages of the index' -Tag Embedded {
        New-RdbIndex Hosts Site -Name BySite
        Remove-RdbIndex Hosts BySite
        (Get-RdbPage Hosts).Kind | Should -Be 'Data', 'IndexLeaf', 'Free'
    }

    It 'leaves keys to Remove-RdbConstraint' {
        Assert-Error InvalidSchema 'Remove-RdbConstraint' { Remove-RdbIndex Hosts PK_Name }
        Assert-Error InvalidSchema 'no index' { Remove-RdbIndex Hosts Nope }
    }
}
