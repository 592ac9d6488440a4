# Runs the Pester tests in PowerShell for Windows, and the storage unit tests on .NET for Windows, both under Wine.
param([string]$Tests = '*', [int]$LimitMinutes = 40)

Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'
. $PSScriptRoot/Processes.ps1
. $PSScriptRoot/Hosts.ps1

$root = Split-Path $PSScriptRoot
$cache = Get-CacheFolder wine
$runtime = '10.0.12'
$work = Join-Path $cache prefix/drive_c/psrecorddb
$deadline = (Get-Date).AddMinutes($LimitMinutes)

function ConvertTo-WindowsPath([string]$Path) { 'Z:' + $Path.Replace('/', '\') }

function Install-Runtime {
    Invoke-Program dotnet restore $root/tests/Hosts/Windows --nologo -v quiet
    foreach ($framework in 'Microsoft.NETCore.App', 'Microsoft.WindowsDesktop.App') {
        $package = Get-PackageFolder "$framework.Runtime.win-x64" $runtime
        $folder = [IO.Directory]::CreateDirectory("$cache/dotnet/shared/$framework/$runtime")
        Copy-Item $package/runtimes/win-x64/native/*, $package/runtimes/win-x64/lib/net10.0/* $folder -Force
    }
    Copy-Item $cache/dotnet/shared/Microsoft.NETCore.App/$runtime/hostfxr.dll ([IO.Directory]::CreateDirectory("$cache/dotnet/host/fxr/$runtime")) -Force
}

function Install-Prefix {
    $env:WINEDLLOVERRIDES = 'mscoree=;mshtml='
    Invoke-Program timeout 600 wine wineboot -i
    Invoke-Program timeout 120 wine winecfg -v win10
    Invoke-Program timeout 120 wineserver -w
}

# The tests get a copy on drive C, so that they see a Windows file system and no checkout.
function Copy-Project {
    if (Test-Path -LiteralPath $work) { Remove-Item -LiteralPath $work -Recurse -Force }
    $null = New-Item $work/tests -ItemType Directory
    Copy-Item $root/PSRecordDb.psd1, $root/Assert-Framework.ps1, $root/*.ps1xml, $root/*.md, $root/bin, $root/en-US, $root/build, $root/docs, $root/examples $work -Recurse
    Copy-Item $root/tests/Pester, $root/tests/fixtures $work/tests -Recurse
    Invoke-Program dotnet publish $root/tests/Hosts/Windows -c Release --nologo -v quiet -o $work/unit
}

# PowerShell needs a console, without which it ends at once. It also ends with 0 when it crashes, so the log is the judge.
function Invoke-Wine([string]$Name, [string]$Command) {
    [IO.File]::WriteAllText("$work/$Name.cmd", "@cd /d C:\psrecorddb`r`n@$Command > $Name.log 2>&1`r`n")
    $seconds = [math]::Max(1, [int]($deadline - (Get-Date)).TotalSeconds)
    $null = '' | timeout --kill-after=10 $seconds script -qec "wine cmd /c 'C:\psrecorddb\$Name.cmd'" /dev/null
    Get-Content -LiteralPath $work/$Name.log -ErrorAction Ignore | Where-Object { $_ -notmatch '^\d+ passed,|^Running PSRecordDb' } | Out-Host
    "$work/$Name.log"
}

Assert-Program wine 'wine wine64'
Assert-Program script bsdutils
$env:WINEPREFIX, $env:WINEDEBUG = "$cache/prefix", '-all'
try {
    Invoke-Program dotnet restore $root/tests/Unit --nologo -v quiet
    if (-not (Test-Path $cache/dotnet/host/fxr/$runtime/hostfxr.dll)) { Install-Runtime }
    if (-not (Test-Path $cache/prefix/system.reg)) { Install-Prefix }
    Copy-Project
    $pwsh = ConvertTo-WindowsPath "$(Get-PackageFolder PowerShell 7.6.10)/tools/net10.0/any/win/pwsh.exe"
    $pester = ConvertTo-WindowsPath "$(Get-PackageFolder Pester 6.2.0)/tools/Pester.psd1"

    $env:WINEDLLOVERRIDES, $env:DOTNET_ROOT, $env:PSModulePath = 'mshtml=', (ConvertTo-WindowsPath $cache/dotnet), $null
    $env:POWERSHELL_TELEMETRY_OPTOUT, $env:POWERSHELL_UPDATECHECK, $env:NO_COLOR, $env:RDB_WINE = '1', 'Off', '1', '1'
    $env:DOTNET_EnableWriteXorExecute = '0' # Under Wine the runtime crashes with it.
    if ($env:RDB_TEST_DATA) { $env:RDB_TEST_DATA = ConvertTo-WindowsPath $env:RDB_TEST_DATA }
    $logs = @(
        Invoke-Wine unit 'unit\WindowsTests.exe'
        Invoke-Wine pester "`"$pwsh`" -NoProfile -NonInteractive -File build\Invoke-Pester.ps1 -Pester `"$pester`" -Module PSRecordDb.psd1 -Path tests\Pester\$Tests.Tests.ps1"
    )
}
finally {
    # This ends the processes of this prefix and no others.
    wineserver -k
    wineserver -w
}
Assert-TestLog $logs
