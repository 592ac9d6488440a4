BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Importing the module' {
    It 'prints nothing, obeys no -WhatIf or -Confirm, and leaves a read-only TabExpansion2 alone' {
        $script = @"
`$before = `$function:TabExpansion2
`$WhatIfPreference, `$ConfirmPreference = `$true, 'Low'
Import-Module '$module'
`$function:TabExpansion2 -ne `$before
Remove-Module PSRecordDb -WhatIf:`$false -Confirm:`$false
`$function:TabExpansion2 -eq `$before
(Get-Command TabExpansion2).Options = 'ReadOnly'
Import-Module '$module'
`$function:TabExpansion2 -eq `$before
"`$WhatIfPreference `$ConfirmPreference `$(`$Error.Count)"
"@

        $output = Invoke-Child $script -Manifest ''

        $output | Should -Be 'True', 'True', 'True', 'True Low 0'
    }
}
