# The main job: pipe a CSV into a table, query it, change it.
$ErrorActionPreference = 'Stop'
Import-Module (Join-Path $PSScriptRoot '../PSRecordDb.psd1')
$folder = Join-Path ([IO.Path]::GetTempPath()) "psrecorddb-demo-$(New-Guid)"
$null = Open-RdbDatabase $folder -Create

function Show-Step([scriptblock]$Step) {
    "PS> $("$Step".Trim())"
    & $Step | Out-String -Width 120
}

Push-Location -LiteralPath $PSScriptRoot
try {
    Show-Step { Import-Csv hosts.csv | Add-RdbRecord Hosts -Create -PrimaryKey Name }
    Show-Step { (Get-RdbTable Hosts).Columns }
    Show-Step { Get-RdbRecord Hosts -Where { $_.RamGB -ge 16 -and $_.Os -like 'windows*' } -OrderBy RamGB }
    Show-Step { Set-RdbRecord Hosts -Where { $_.RamGB -eq 8 } -Set @{ RamGB = { $_.RamGB * 2 } } -PassThru }
    Show-Step { Get-RdbRecord Hosts -Where { $_.Seen -lt '2025-01-01' } | Remove-RdbRecord -PassThru }
    Show-Step { Measure-RdbRecord Hosts -Property RamGB -Sum -GroupBy Site }
    Show-Step { Test-RdbDatabase }
}
finally {
    Pop-Location
    Remove-RdbDatabase $folder -Confirm:$false
}
