BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'The check of the .NET Framework' {
    It 'accepts 4.8 under -WhatIf' {
        function Get-ItemProperty { [pscustomobject]@{ Release = 528040 } }
        $check = Join-Path (Split-Path $module) Assert-Framework.ps1

        { $WhatIfPreference = $true; & $check } | Should -Not -Throw
    }
}
