BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe '$PSDefaultParameterValues' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'lets piped input be synced with <_>' -ForEach '*:Encoding', '*:Delimiter' {
        $PSDefaultParameterValues = @{ $_ = ';' }

        $null = @{ Name = 'a'; Site = 'rom'; Ram = 1 } | Sync-RdbRecord Hosts -RemoveMissing -WarningAction SilentlyContinue

        Get-Row Hosts | Should -Be 'a,rom,1'
    }

    It 'still refuses a typed -Encoding without a file' {
        Assert-Error InvalidValue 'no file was given' { Sync-RdbRecord Hosts -Encoding utf8 -RemoveMissing -Force }
    }

    It 'opens a folder with *:Credential, but not with a typed credential' {
        $credential = [pscredential]::new('ann', [securestring]::new())
        $PSDefaultParameterValues = @{ '*:Credential' = $credential }

        $folder = Open-RdbDatabase folder -Create -NoDefault

        Close-RdbDatabase $folder
        'folder' | Should -Exist
        Assert-Error NotSupported 'on a server' { Open-RdbDatabase folder -NoDefault -Credential $credential }
    }

    It 'lets a typed -UseCulture win over *:Delimiter' {
        $PSDefaultParameterValues = @{ '*:Delimiter' = '|' }

        Export-RdbCsv Hosts out.csv -UseCulture

        Get-FileText out.csv | Should -Not -BeLike '*|*'
    }

    It 'warns <Count> times with <Key> for <Command>' -ForEach @(
        @{ Key = '*-Rdb*:Database'; Count = 1; Command = 'Get-RdbRecord Hosts -Database $db | Remove-RdbRecord' }
        @{ Key = '*-Rdb*:Database'; Count = 0; Command = 'Get-RdbRecord Hosts -Database $db | Remove-RdbRecord -Database $other' }
        @{ Key = '*-Rdb*:Database'; Count = 0; Command = 'Get-RdbRecord Hosts | Remove-RdbRecord' }
        @{ Key = '*-Rdb*:Database'; Count = 1; Command = 'Use-RdbTransaction -Database $db { Remove-RdbRecord Hosts -All }' }
        @{ Key = '*-Rdb*:Database'; Count = 0; Command = 'Remove-RdbRecord Hosts -All' }
        @{ Key = '*:Database'; Count = 1; Command = 'Remove-RdbRecord Hosts -All' }
    ) {
        $other = Open-RdbDatabase -InMemory -NoDefault
        Get-RdbRecord Hosts | Add-RdbRecord Hosts -Create -PrimaryKey Name -Database $other
        $PSDefaultParameterValues = @{ $Key = $other }

        $warnings = @(& ([scriptblock]::Create($Command)) 3>&1)

        @($warnings -like '*PSDefaultParameterValues*').Count | Should -Be $Count
        Get-RdbRecord Hosts -Database $other | Should -BeNullOrEmpty
    }

    It 'warns when *:Force lets <_> through' -ForEach '@() | Sync-RdbRecord Hosts -RemoveMissing', 'Undo-RdbCommit -Last' {
        Enable-RdbHistory Hosts
        Remove-RdbRecord Hosts -Key a
        $PSDefaultParameterValues = @{ '*:Force' = $true }

        $output = @(& ([scriptblock]::Create($_)) 3>&1)

        @($output -like '*gives -Force*').Count | Should -Be 1
    }

    It 'does not let <_> pass a list that cannot be read for an empty one' -ForEach '*:ErrorAction', 'Get-*:ea' {
        $PSDefaultParameterValues = @{ $_ = 'SilentlyContinue' }

        Assert-Error InvalidFilter 'keep.txt' { Remove-RdbRecord Hosts { $_.Name -notin (Get-Content ./keep.txt) } -ErrorAction Stop }

        @(Get-RdbRecord Hosts).Count | Should -Be 3
        $PSDefaultParameterValues.Keys | Should -Be $_
    }
}
