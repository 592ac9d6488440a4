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
$data::WriteStaff('staff.csv', $rows, $false, $false)

function Import-Sqlite([string]$Csv, [string]$Path, [string]$Columns = $staff) {
    (Invoke-Program sqlite3 $Path 'pragma journal_mode=wal' 'pragma synchronous=full' "create table t($Columns)" ".import --csv --skip 1 $Csv t" 'select max(rowid) from t')[-1]
}

function Import-DuckDb([string]$Path) {
    $peer = $sql::DuckDb($Path)
    $peer.Run("create table t (Id bigint primary key, Name text, Dept text, Mail text, Salary decimal(9, 2), Hired date, Active bool, Bytes bigint); insert into t from read_csv('staff.csv')") | Out-Null
    $peer.Run('select count(*) from t')
    $peer.Dispose()
}

function Import-LiteDb([string]$Path) {
    $peer = [PSRecordDb.Bench.LitePeer]::new($Path)
    $peer.Import('staff.csv')
    $peer.Dispose()
}

function Clear-Work { Remove-Item work* -Recurse -Force }

function Get-Size([string]$Path) { (Get-ChildItem $Path | Measure-Object Length -Sum).Sum / 1e6 }

$null = Import-RdbCsv staff.csv T -Database base -PrimaryKey Id
$null = Import-Sqlite staff.csv base.sqlite

'| Work | Ours | Against | Theirs | Ratio | Target |'
'|---|--:|---|--:|--:|---|'
foreach ($file in Get-ChildItem $PSScriptRoot/*.Bench.ps1 | Where-Object { $Only -in 'All', $_.Name.Split('.')[0] }) {
    & $file.FullName
    Clear-Work
}
Remove-Item * -Recurse -Force
