# Runs the Pester tests in PowerShell 7.4 on Linux.
param([string]$Tests = '*', [int]$LimitMinutes = 15)

Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'
. $PSScriptRoot/Processes.ps1
. $PSScriptRoot/Hosts.ps1

$root = Split-Path $PSScriptRoot
$shell = Get-CacheFolder powershell-7.4
Invoke-Program dotnet restore $root/tests/Unit --nologo -v quiet
Invoke-Program dotnet publish $root/tests/Hosts/PowerShell74 -c Release --nologo -v quiet -o $shell
Copy-Item $shell/runtimes/unix/lib/net8.0/Modules $shell -Recurse -Force

$env:PSModulePath = $null
$version = & $shell/pwsh -NoProfile -Command '"$($PSVersionTable.PSVersion)"'
if ($version -notlike '7.4.*') { throw "$shell/pwsh is version '$version', not 7.4." }

# Joined to its name, the pattern is not expanded on the way.
# At the limit, timeout ends its whole process group, and so the tests' children too.
Invoke-Program timeout --kill-after=10 (60 * $LimitMinutes) $shell/pwsh -NoProfile -NonInteractive -File $PSScriptRoot/Invoke-Pester.ps1 -SkipSlow -Module $root/PSRecordDb.psd1 "-Path:$root/tests/Pester/$Tests.Tests.ps1"
