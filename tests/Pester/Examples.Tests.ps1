BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Examples' {
    It 'has a Pester suite that passes, and with it the nightly sync' {
        $pester = (Get-Module Pester).Path -replace 'psm1$', 'psd1'
        Invoke-Child "Import-Module '$pester'; `$result = Invoke-Pester '$root/examples' -PassThru -Output None; `$result.PassedCount; `$result.Failed.ErrorRecord" | Should -Be 3
    }

    It 'has a demo that runs' {
        "$(Invoke-Child "& '$root/examples/Demo.ps1'" @{ NO_COLOR = '1' } '')" | Should -BeLike '*db01*web02*kiosk01*IsValid*True*'
    }
}
