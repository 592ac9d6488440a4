BeforeAll { . $PSScriptRoot/../../build/Install.ps1 }

Describe 'The folders that Install chooses' {
    It 'has one for each edition on Windows' {
        (Get-UserModuleFolder -OnWindows $true -Documents Documents).Replace('\', '/') |
            Should -BeExactly 'Documents/PowerShell/Modules', 'Documents/WindowsPowerShell/Modules'
    }

    It 'has only that of PowerShell 7 elsewhere' {
        (Get-UserModuleFolder -OnWindows $false -LocalData share).Replace('\', '/') | Should -BeExactly 'share/powershell/Modules'
    }
}
