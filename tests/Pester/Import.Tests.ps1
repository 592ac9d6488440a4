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

    It 'works for a second copy, whose records keep their depth when the first is removed' {
        $copy = New-Folder
        Get-ChildItem -LiteralPath (Split-Path $module) | Where-Object Name -Match '^(bin|PSRecordDb\..*ps.*|Assert-.*)$' | Copy-Item -Destination $copy -Recurse
        $script = @"
`$first = Get-Module PSRecordDb
Import-Module '$copy/PSRecordDb.psd1'
Remove-Module `$first
Update-TypeData
@(Get-Module PSRecordDb).Count
(Get-TypeData PSRecordDb.RdbRecord).SerializationDepth
"@

        Invoke-Child $script | Should -Be 1, 33
    }
}
