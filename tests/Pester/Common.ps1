Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'
$ConfirmPreference = 'None'
$root = Split-Path (Split-Path $PSScriptRoot)
$module = if ($env:RDB_MODULE) { $env:RDB_MODULE } else { Join-Path $root 'PSRecordDb.psd1' }
Import-Module $module
. (Join-Path $root 'build/Processes.ps1')

# Wine is not Windows, and some of its gaps show in tests.
function Skip-UnderWine([string]$Because) { if ($env:RDB_WINE) { Set-ItResult -Skipped -Because $Because } }

function Skip-InWindowsPowerShell([string]$Because) { if ($PSEdition -ne 'Core') { Set-ItResult -Skipped -Because $Because } }

function New-Folder { (New-Item (Join-Path $TestDrive ([guid]::NewGuid())) -ItemType Directory).FullName }

# Where a test's database of this name is: in the location, or on the server if there is one to test.
function Get-Place([string]$Name) {
    if ($env:RDB_POSTGRES) { "${env:RDB_POSTGRES}?schema=$(Split-Path $PWD -Leaf)-$Name&sslmode=disable" } else { $Name }
}

# Goes to a new folder, and opens an empty database.
function Enter-Database {
    Push-Location -LiteralPath (New-Folder)
    Open-RdbDatabase (Get-Place db) -Create
}

# Every test leaves a sound database.
function Exit-Database($Database) {
    try { (Test-RdbDatabase $Database.Path).Problems | Should -BeNullOrEmpty }
    finally {
        Close-RdbDatabase $Database.Path
        Pop-Location
    }
}

function Add-Host {
    New-RdbTable Hosts ([ordered]@{ Name = 'varchar(10)'; Site = 'string'; Ram = 'int' }) -PrimaryKey Name
    Add-RdbRecord Hosts @{ Name = 'a'; Site = 'osl'; Ram = 8 }, @{ Name = 'b'; Site = 'ber'; Ram = 16 }, @{ Name = 'c'; Site = 'OSL'; Ram = $null }
}

# Records on one line, such as 'a,osl,8 b,ber,null'.
function Format-Row {
    @(foreach ($row in $input) { @(foreach ($property in $row.PSObject.Properties) { if ($null -eq $property.Value) { 'null' } else { "$($property.Value)" } }) -join ',' }) -join ' '
}

function Get-Row([string]$Table) { Get-RdbRecord $Table | Format-Row }

function Get-Type([string]$Table) { (Get-RdbTable $Table).Columns.Type -join ',' }

function Assert-Error([string]$ExpectedId, [string]$ExpectedText, [scriptblock]$Failing) {
    $Failing | Should -Throw -ErrorId "$ExpectedId,*" -ExpectedMessage "*$ExpectedText*"
}

# Writes a file byte for byte, with escapes such as \n and \u00F6 in the text.
function Set-File([string]$Name, [string]$Text, [Text.Encoding]$Encoding = [Text.UTF8Encoding]::new($false)) {
    [IO.File]::WriteAllText((Join-Path $PWD.ProviderPath $Name), [regex]::Unescape($Text), $Encoding)
}

function Get-FileText([string]$Name) { [IO.File]::ReadAllText((Join-Path $PWD.ProviderPath $Name)) }

function Use-Culture([cultureinfo]$Culture, [scriptblock]$Script) {
    $before = [cultureinfo]::CurrentCulture
    [cultureinfo]::CurrentCulture = $Culture
    try { & $Script } finally { [cultureinfo]::CurrentCulture = $before }
}

# Starts another PowerShell in this location, with the module loaded. In its script, the folder db stands for the test's database.
function Start-Child([string]$Script, [hashtable]$Environment = @{}, [string]$Manifest = $module, [switch]$Interactive) {
    $file = Join-Path (New-Folder) 'child.ps1'
    $Script = $Script -replace '(?<=-Database |Open-RdbDatabase )db\b', "'$(Get-Place db)'"
    $import = if ($Manifest) { "Import-Module '$($Manifest.Replace("'", "''"))'" }
    [IO.File]::WriteAllText($file, "`$ErrorActionPreference = 'Stop'; `$ProgressPreference = 'SilentlyContinue'; $import`n$Script", [Text.Encoding]::UTF8)
    $program, $arguments = @(Get-PowerShellCommand | Where-Object { -not $Interactive -or $_ -ne '-NonInteractive' }) + '-File' + $file
    $start = [Diagnostics.ProcessStartInfo]@{
        FileName = $program; Arguments = $arguments.ForEach({ "`"$_`"" }) -join ' '; WorkingDirectory = $PWD.ProviderPath
        UseShellExecute = $false; RedirectStandardInput = $true; RedirectStandardOutput = $true; RedirectStandardError = $true
    }
    foreach ($name in $Environment.Keys) { $start.EnvironmentVariables[$name] = $Environment[$name] }
    [Diagnostics.Process]::Start($start)
}

# For the start of a child's script, where children queue for one database. Receive-Child notices if the queue stands still.
$waitForTurn = '$global:PSDefaultParameterValues["*-Rdb*:TimeoutSeconds"] = 86400'

# Gives each child's output. The children may take any time, as long as one of them prints or ends now and then.
function Receive-Child([int]$SilentSeconds = 300) {
    $readers = @(foreach ($child in $input) {
            $buffer = [char[]]::new(4096)
            @{
                Child = $child; Buffer = $buffer; Text = [Text.StringBuilder]::new()
                Read = $child.StandardOutput.ReadAsync($buffer, 0, $buffer.Length); Errors = $child.StandardError.ReadToEndAsync()
            }
        })
    try {
        while ($open = @($readers | Where-Object { $_.Read })) {
            $index = [Threading.Tasks.Task]::WaitAny([Threading.Tasks.Task[]]$open.Read, $SilentSeconds * 1000)
            if ($index -lt 0) { throw "A child process hangs: none has printed anything for $SilentSeconds seconds." }
            $reader = $open[$index]
            if ($length = $reader.Read.GetAwaiter().GetResult()) {
                $null = $reader.Text.Append($reader.Buffer, 0, $length)
                $reader.Read = $reader.Child.StandardOutput.ReadAsync($reader.Buffer, 0, $reader.Buffer.Length)
                continue
            }
            $reader.Read = $null
            if (-not $reader.Child.WaitForExit($SilentSeconds * 1000)) { throw 'A child process hangs after closing its output.' }
            if ($reader.Child.ExitCode -ne 0) { throw "A child process failed: $($reader.Errors.Result) $($reader.Text)" }
        }
    }
    finally { foreach ($reader in $readers) { if (-not $reader.Child.HasExited) { $reader.Child.Kill(); $reader.Child.WaitForExit() } } }
    foreach ($reader in $readers) { "$($reader.Text)" -split '\r?\n' -ne '' }
}

function Invoke-Child { Start-Child @args | Receive-Child }

# The files that this process has open in a folder, or as temporary files. Linux only.
function Get-OpenFile([string]$Folder) {
    foreach ($descriptor in [IO.Directory]::GetFileSystemEntries('/proc/self/fd')) {
        $target = [IO.FileInfo]::new($descriptor).LinkTarget
        if ($target -and ($target.StartsWith($Folder) -or $target -like '*/psrecorddb-*.tmp*')) { $target }
    }
}
