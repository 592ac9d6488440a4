param(
    [Parameter(Mandatory)][string]$Module,
    [Parameter(Mandatory)][string]$Path,
    [string]$Pester,
    [switch]$SkipSlow
)

$ErrorActionPreference = 'Stop'
$ProgressPreference = 'SilentlyContinue'

# Restoring tests/Unit downloads Pester.
if (-not $Pester) { $Pester = Join-Path ((dotnet nuget locals global-packages --list) -replace '^[^:]+: ') 'pester/6.2.0/tools/Pester.psd1' }
Import-Module $Pester
$env:RDB_MODULE = (Resolve-Path -LiteralPath $Module).Path
$excluded = @(if ($env:RDB_POSTGRES) { 'Embedded' }; if ($SkipSlow) { 'Slow' })
$filter = if ($excluded) { @{ ExcludeTagFilter = $excluded } } else { @{} }
$result = Invoke-Pester -Path $Path -PassThru @filter
foreach ($test in $result.Skipped | Where-Object { $_.ErrorRecord }) { "Skipped '$($test.ExpandedName)': $($test.ErrorRecord[0])" }
"$($result.PassedCount) passed, $($result.FailedCount) failed, $($result.SkippedCount) skipped"
if ($result.Result -ne 'Passed' -or $result.PassedCount -eq 0) { exit 1 }
