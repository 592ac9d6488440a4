#Requires -Version 7.4
<#
.SYNOPSIS
Builds, tests, measures and packages PSRecordDb.
.DESCRIPTION
With only the .NET SDK installed: dotnet tool exec --yes PowerShell@7.6.10 -- build.ps1 <task>

Build             Compiles both editions and the help, after which Import-Module ./PSRecordDb.psd1 works.
Demo              Loads a sample CSV, and queries and changes it.
Test              Runs the unit tests, and the Pester tests against both editions.
TestPowerShell74  Runs the Pester tests in PowerShell 7.4, on Linux.
TestPostgres      Runs the tests against a throwaway PostgreSQL cluster and PgBouncer, on Linux.
TestPostgresVersions  Runs tests/Postgres against the oldest and the newest supported PostgreSQL, which it gets with npm.
TestWindows       Runs the Pester tests and the storage unit tests in the Windows builds of PowerShell and .NET, under Wine.
Lint              Checks the formatting, the analyzers' rules and the nullable types.
Soak              Runs the crash, fault, fuzz and filter tests at length, and shows that they can fail.
Mono              Runs the engine's unit tests on its netstandard2.0 build under Mono.
Bench             Measures the module and its peers. Needs the sqlite3 shell, PostgreSQL and PgBouncer.
Package           Makes out/PSRecordDb.<version>.nupkg, with precompiled code for this platform and for Windows x64.
Install           Copies the module to -Destination, by default the user's module folder, on Windows that of each edition.

TestPowerShell74 and TestWindows keep what they download and set up in ~/.cache/psrecorddb.
.PARAMETER Tests
For TestPowerShell74 and TestWindows, which Pester files to run, such as Export-*.
.PARAMETER Only
For Bench, some groups of benchmarks with commas between: Expressions, First, Fleet, History, Joins, Load, Pipeline, Query, Scale, Server or Single.
#>
param(
    [ValidateSet('Build', 'Demo', 'Test', 'TestPowerShell74', 'TestPostgres', 'TestPostgresVersions', 'TestWindows', 'Lint', 'Soak', 'Mono', 'Bench', 'Package', 'Install')]
    [string]$Task = 'Build',
    [string]$Destination,
    [string]$Tests = '*',
    [ValidatePattern('^((All|Expressions|First|Fleet|History|Joins|Load|Pipeline|Query|Scale|Server|Single),?)+$')]
    [string]$Only = 'All'
)

Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'
. $PSScriptRoot/build/Processes.ps1

$out = Join-Path $PSScriptRoot out
$manifest = Join-Path $PSScriptRoot PSRecordDb.psd1

function Build-Module {
    Invoke-Program dotnet build $PSScriptRoot/src/PSRecordDb -c Release --nologo -v quiet
    $bin = New-EmptyFolder $PSScriptRoot/bin
    foreach ($target in 'net8.0', 'netstandard2.0') {
        $folder = New-EmptyFolder $bin/$target
        Get-ChildItem -LiteralPath $PSScriptRoot/src/PSRecordDb/bin/Release/$target -Filter *.dll | Copy-Item -Destination $folder
    }
    Invoke-Program dotnet build $PSScriptRoot/src/Postgres -c Release --nologo -v quiet
    Get-ChildItem -LiteralPath $PSScriptRoot/src/Postgres/bin/Release/net8.0 -Filter *.dll | Copy-Item -Destination (New-EmptyFolder $bin/postgres)
    & $PSScriptRoot/build/Precompile.ps1 $bin
    Invoke-PowerShell $PSScriptRoot/build/ConvertTo-Help.ps1 -Manifest $manifest -Source $PSScriptRoot/docs/commands -Destination (New-EmptyFolder $PSScriptRoot/en-US)
}

function New-EmptyFolder([string]$Path) {
    if (Test-Path -LiteralPath $Path) { Remove-Item -LiteralPath $Path -Recurse -Force }
    [IO.Directory]::CreateDirectory($Path).FullName
}

function Copy-Module([string]$Path) {
    $folder = New-EmptyFolder $Path
    foreach ($name in 'PSRecordDb.psd1', 'Assert-Framework.ps1', 'PSRecordDb.Format.ps1xml', 'LICENSE', 'THIRD-PARTY-NOTICES.md', 'bin', 'en-US') {
        Copy-Item -LiteralPath $PSScriptRoot/$name -Destination $folder -Recurse
    }
    $folder
}

# PowerShell 7 would pick the net8.0 build, so this copy has the other one in its place.
function Copy-NetStandardModule {
    $folder = Copy-Module $out/netstandard2.0/PSRecordDb
    Get-ChildItem -LiteralPath $folder/bin -Filter net*-* | Remove-Item -Recurse
    Get-ChildItem -LiteralPath $folder/bin/netstandard2.0 -Filter PSRecordDb*.dll | Copy-Item -Destination $folder/bin/net8.0
    Join-Path $folder PSRecordDb.psd1
}

function Get-PesterCommand([string]$Module, [string]$Path) {
    @(Get-PowerShellCommand) + '-File', "$PSScriptRoot/build/Invoke-Pester.ps1", '-Module', $Module, '-Path', "$PSScriptRoot/$Path"
}

function Invoke-PesterTest([string]$Module, [string]$Path) {
    $command = Get-PesterCommand $Module $Path
    Invoke-Program @command
}

if ($Task -ne 'Lint') { Build-Module }
switch ($Task) {
    Demo { Invoke-PowerShell $PSScriptRoot/examples/Demo.ps1 }
    Test {
        Invoke-Program dotnet test $PSScriptRoot/tests/Unit -c Release --nologo
        Invoke-SideBySide (Get-PesterCommand $manifest tests/Pester), ((Get-PesterCommand (Copy-NetStandardModule) tests/Pester) + '-SkipSlow')
        Invoke-PesterTest $manifest tests/Release
    }
    TestPowerShell74 { Invoke-PowerShell $PSScriptRoot/build/Test-PowerShell74.ps1 "-Tests:$Tests" }
    TestPostgres {
        . $PSScriptRoot/build/Cluster.ps1
        Use-Cluster {
            Invoke-PesterTest $manifest tests/Postgres

            # Budgets of memory are the embedded store's to set.
            Invoke-SideBySide @('dotnet', 'test', "$PSScriptRoot/tests/Unit", '-c', 'Release', '--nologo', '--filter', 'Stores=Both&DisplayName!~isTiny: True'), (Get-PesterCommand $manifest tests/Pester)
        }
    }
    TestPostgresVersions {
        . $PSScriptRoot/build/Cluster.ps1
        foreach ($version in '13.23.0-beta.16', '18.4.0-beta.17') { Use-ServerVersion $version { Use-Cluster { Invoke-PesterTest $manifest tests/Postgres } } }
    }
    TestWindows {
        & $PSScriptRoot/build/Precompile.ps1 $PSScriptRoot/bin win-x64
        Invoke-PowerShell $PSScriptRoot/build/Test-Windows.ps1 "-Tests:$Tests"
    }
    Lint {
        # Warnings are errors in every project, so the build is the analyzers' and the type checker's run.
        Invoke-Program dotnet build $PSScriptRoot/PSRecordDb.sln -c Release --nologo -v quiet
        Invoke-Program dotnet format $PSScriptRoot/PSRecordDb.sln --verify-no-changes --no-restore
    }
    Soak {
        $env:RDB_SOAK = '1'
        try {
            Invoke-Program dotnet test $PSScriptRoot/tests/Unit -c Release --nologo --logger 'console;verbosity=detailed'
            Invoke-PesterTest $manifest tests/Pester/Concurrency.Tests.ps1
            Invoke-PesterTest $manifest tests/Pester/Examples.Tests.ps1
        }
        finally { $env:RDB_SOAK = $null }
        Invoke-PowerShell $PSScriptRoot/build/Test-Mutation.ps1 -Scratch (New-EmptyFolder $out/mutants)
    }
    Mono {
        . $PSScriptRoot/build/Hosts.ps1
        Assert-Program mono 'mono-complete'
        Invoke-Program dotnet build $PSScriptRoot/tests/Hosts/Mono -c Release --nologo -v quiet
        $runner = "$(Get-PackageFolder xunit.runner.console 2.9.3)/tools/net472/xunit.console.exe"
        Invoke-Program mono $runner $PSScriptRoot/tests/Hosts/Mono/bin/Release/net472/PSRecordDb.Tests.dll -noshadow -nologo
    }
    Bench {
        Invoke-Program dotnet publish $PSScriptRoot/bench/Peers -c Release --nologo -v quiet --use-current-runtime -o $out/peers
        Invoke-PowerShell $PSScriptRoot/bench/Invoke-Bench.ps1 -Peers $out/peers -Scratch (New-EmptyFolder $out/bench) -Only $Only
    }
    Package {
        & $PSScriptRoot/build/Precompile.ps1 $PSScriptRoot/bin win-x64
        Compress-PSResource -Path (Copy-Module $out/PSRecordDb) -DestinationPath $out -PassThru
    }
    Install {
        . $PSScriptRoot/build/Install.ps1
        $folders = $Destination ? $ExecutionContext.SessionState.Path.GetUnresolvedProviderPathFromPSPath($Destination) : (Get-UserModuleFolder)
        $version = (Select-String -LiteralPath $manifest "ModuleVersion\s*= '(.+)'").Matches[0].Groups[1].Value
        foreach ($folder in $folders) { "Installed in $(Copy-Module (Join-Path $folder PSRecordDb $version))" }
    }
}
