# Adds copies of the net8.0 build with machine code in them (ReadyToRun) for the .NET that runs this script, in bin/net<major>-<platform>.
param([Parameter(Mandatory)][string]$Bin, [string]$Platform = [Runtime.InteropServices.RuntimeInformation]::RuntimeIdentifier)

Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'
. $PSScriptRoot/Processes.ps1
. $PSScriptRoot/Hosts.ps1

$here, $version = [Runtime.InteropServices.RuntimeInformation]::RuntimeIdentifier, [Environment]::Version
$other = $Platform -eq $here ? '' : $Platform
$output = dotnet restore $PSScriptRoot/Precompile --nologo -v quiet "-p:HostPlatform=$here" "-p:OtherPlatform=$other" "-p:FrameworkVersion=$version"
if ($LASTEXITCODE) { return Write-Warning "Without precompiled code for $Platform, the first command of a process will be slower there. $output" }

$tools = Join-Path (Get-PackageFolder "Microsoft.NETCore.App.Crossgen2.$here" $version) tools
$compiler = @((Test-Path $tools/crossgen2.dll) ? ('dotnet', "$tools/crossgen2.dll") : "$tools/crossgen2")
$framework = $other ? "$(Get-PackageFolder "Microsoft.NETCore.App.Runtime.$other" $version)/runtimes/$other/lib/net$($version.Major).0" : [Runtime.InteropServices.RuntimeEnvironment]::GetRuntimeDirectory()
$references = '-r', (Join-Path $framework *.dll), '-r', "$Bin/net8.0/PSRecordDb.Engine.dll",
    '-r', [psobject].Assembly.Location
$references += Get-ChildItem -LiteralPath $Bin/postgres -Exclude PSRecordDb* | ForEach-Object { '-r', $_.FullName }

$folder = [IO.Directory]::CreateDirectory("$Bin/net$($version.Major)-$Platform/postgres").Parent.FullName
$system, $processor = $Platform.Split('-')[0, -1] -replace '^win$', 'windows'
foreach ($name in 'net8.0/PSRecordDb.Engine.dll', 'net8.0/PSRecordDb.dll', 'postgres/PSRecordDb.Postgres.dll', 'postgres/Npgsql.dll') {
    $null = Invoke-Program @compiler "$Bin/$name" -o "$folder/$($name.Replace('net8.0/', ''))" -O --targetos $system --targetarch $processor @references
}
