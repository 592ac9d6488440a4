@{
    ModuleVersion        = '0.3.0'
    GUID                 = '5b0f7c1e-8a43-4d6b-9c27-e31d64a0f5b8'
    Author               = 'PSRecordDb contributors'
    Copyright            = 'MIT licence; see LICENSE.'
    Description          = 'An embedded record database for PowerShell. Pipe CSV files and objects into typed, indexed, crash-safe tables, and query them as you would with Where-Object. With joins, history and undo, in a folder or on PostgreSQL.'
    PowerShellVersion    = '5.1'
    CompatiblePSEditions = 'Core', 'Desktop'
    ScriptsToProcess     = @(if ($PSEdition -ne 'Core') { 'Assert-Framework.ps1' })
    # As RootModule, PSRecordDb.dll would be loaded before PSRecordDb.Start.dll could pick a precompiled one.
    NestedModules        = @(if ($PSEdition -eq 'Core') { 'bin/net8.0/PSRecordDb.Start.dll', 'bin/net8.0/PSRecordDb.dll' } else { 'bin/netstandard2.0/PSRecordDb.dll' })
    FormatsToProcess     = 'PSRecordDb.Format.ps1xml'
    FunctionsToExport    = @()
    VariablesToExport    = @()
    AliasesToExport      = @()
    CmdletsToExport      = @(
        'New-RdbDatabase', 'Open-RdbDatabase', 'Close-RdbDatabase', 'Test-RdbDatabase', 'Backup-RdbDatabase', 'Optimize-RdbDatabase'
        'Repair-RdbDatabase', 'Restore-RdbDatabase', 'Remove-RdbDatabase', 'Use-RdbTransaction', 'Get-RdbPage'
        'New-RdbTable', 'Get-RdbTable', 'Copy-RdbTable', 'Rename-RdbTable', 'Remove-RdbTable'
        'Add-RdbColumn', 'Set-RdbColumn', 'Remove-RdbColumn'
        'New-RdbIndex', 'Remove-RdbIndex', 'Add-RdbConstraint', 'Remove-RdbConstraint'
        'Add-RdbRecord', 'Get-RdbRecord', 'Set-RdbRecord', 'Remove-RdbRecord', 'Measure-RdbRecord', 'Join-RdbRecord', 'Compare-RdbRecord', 'Sync-RdbRecord'
        'Import-RdbCsv', 'Export-RdbCsv'
        'Enable-RdbHistory', 'Disable-RdbHistory', 'Get-RdbHistory', 'Get-RdbCommit', 'Undo-RdbCommit', 'Clear-RdbHistory', 'Repair-RdbHistory'
    )
    PrivateData          = @{
        PSData = @{
            Tags = 'database', 'csv', 'embedded', 'history', 'postgresql', 'PSEdition_Core', 'PSEdition_Desktop', 'Windows', 'Linux', 'MacOS'
        }
    }
}
