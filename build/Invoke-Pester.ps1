param(
    [Parameter(Mandatory)][string]$Module,
    [Parameter(Mandatory)][string]$Path
)

$ErrorActionPreference = 'Stop'
$ProgressPreference = 'SilentlyContinue'

# Restoring tests/Unit downloads Pester.
$packages = (dotnet nuget locals global-packages --list) -replace '^[^:]+: '
Import-Module (Join-Path $packages 'pester/6.2.0/tools/Pester.psd1')
$env:RDB_MODULE = (Resolve-Path -LiteralPath $Module).Path
$result = Invoke-Pester -Path $Path -PassThru
"$($result.PassedCount) passed, $($result.FailedCount) failed, $($result.SkippedCount) skipped"
if ($result.Result -ne 'Passed' -or $result.PassedCount -eq 0) { exit 1 }
