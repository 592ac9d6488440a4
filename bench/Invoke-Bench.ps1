# Measures the module and its peers on the same data, and prints the table of docs/performance.md.
param(
    [Parameter(Mandatory)][string]$Peers,
    [Parameter(Mandatory)][string]$Scratch,
    [string]$Only = 'All'
)

$ErrorActionPreference = 'Stop'
$ProgressPreference = 'SilentlyContinue'
$ConfirmPreference = 'None'
$module = Join-Path (Split-Path $PSScriptRoot) PSRecordDb.psd1
Import-Module $module, $Peers/Peers.dll
. $PSScriptRoot/../build/Processes.ps1
. $PSScriptRoot/Timing.ps1
Set-Location -LiteralPath $Scratch
[Environment]::CurrentDirectory = $Scratch

$rows = 1000000
$sql = [PSRecordDb.Bench.SqlPeer]
$data = [PSRecordDb.Bench.SampleData]
$staff = 'Id integer primary key, Name text, Dept text collate nocase, Mail text collate nocase, Salary real, Hired text, Active text, Bytes integer'
$data::WriteStaff('staff.csv', $rows, $false, 0)

# The cache is as large as the module's three budgets together.
function Invoke-Sqlite([string]$Path, [string[]]$Statements, [string]$Journal) {
    $setUp = @('.output /dev/null', 'pragma cache_size=-73728', 'pragma synchronous=full') + ($Journal ? "pragma journal_mode=$Journal" : @()) + '.output'
    Invoke-Program sqlite3 $Path @setUp @Statements
}

function Import-Sqlite([string]$Csv, [string]$Path, [string]$Journal, [string]$Columns = $staff) {
    Invoke-Sqlite $Path "create table t($Columns)", ".import --csv --skip 1 $Csv t" $Journal
}

# The sides of an import: ours, and the shell in each journal mode. The answer is read back from what each has stored.
function Get-ImportSide([scriptblock]$Ours, [string]$Csv, [string]$Columns = $staff) {
    $sides = [ordered]@{ Ours = $Ours, { (Measure-RdbRecord T -Property Id -Sum -Database work).Sum } }
    foreach ($journal in 'wal', 'delete') {
        $sides["``sqlite3 .import``#$journal"] = [scriptblock]::Create("Import-Sqlite $Csv work.sqlite $journal '$Columns'"), { Invoke-Sqlite work.sqlite 'select sum(Id) from t' }
    }
    $sides
}

function Import-DuckDb([string]$Path) {
    $peer = $sql::DuckDb($Path)
    $peer.Run("create table t (Id bigint primary key, Name text, Dept text, Mail text, Salary decimal(9, 2), Hired date, Active bool, Bytes bigint); insert into t from read_csv('staff.csv')") | Out-Null
    $peer.Run('select sum(Id)::bigint from t')
    $peer.Dispose()
}

function Import-LiteDb([string]$Path) {
    $peer = [PSRecordDb.Bench.LitePeer]::new($Path)
    $null = $peer.Import('staff.csv')
    $peer.Dispose()
}

function Clear-Work { Remove-Item work* -Recurse -Force }

function Copy-Base { Clear-Work; Copy-Item base work -Recurse; Copy-Item base.sqlite work.sqlite; sync }

function Get-Size([string]$Path) { (Get-ChildItem $Path | Measure-Object Length -Sum).Sum / 1e6 }

$null = Import-RdbCsv staff.csv T -Database base -PrimaryKey Id
Import-Sqlite staff.csv base.sqlite wal

'| Work | Ours | Against | Theirs | Ratio | Target |'
'|---|--:|---|--:|--:|---|'
foreach ($file in Get-ChildItem $PSScriptRoot/*.Bench.ps1 | Where-Object { 'All' -in $Only.Split(',') -or $_.Name.Split('.')[0] -in $Only.Split(',') }) {
    & $file.FullName
    Clear-Work
}
Remove-Item * -Recurse -Force
