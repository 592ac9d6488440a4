# Each figure comes from a new process, since peak memory never falls.
function Measure-Process([string]$Script, [scriptblock]$Before = {}) {
    [object[]]$runs = 1..($count -gt $rows ? 1 : 3) | ForEach-Object {
        $null = & $Before
        sync
        $time, $memory, $null = Invoke-NewProcess $Script
        @{ Time = [double]$time; Memory = [double]$memory }
    }
    @{ Time = Get-Median $runs.Time; Memory = (Get-Median $runs.Memory) / 1e6 }
}

$count = $rows
$idle = (Measure-Process 'Start-Sleep -Milliseconds 1').Memory
$figures = foreach ($count in $rows, (10 * $rows)) {
    Clear-Work
    $data::WriteStaff('work.csv', $count, $false, 0)
    $data::WriteStaff('work-changed.csv', $count, $true, 1)
    $load = 'Import-RdbCsv work.csv T -Database work -PrimaryKey Id'
    $empty = { Remove-Item work -Recurse -Force -ErrorAction Ignore }
    [ordered]@{
        'Piped load' = Measure-Process 'Import-Csv work.csv | Add-RdbRecord T -Database work -Create -PrimaryKey Id' $empty
        Import       = Measure-Process $load $empty
        Scan         = Measure-Process 'Get-RdbRecord T { $_.Dept -eq ''it'' -and $_.Salary -gt 149000 } -Database work | Out-Null'
        Sort         = Measure-Process 'Get-RdbRecord T -OrderBy Salary -Database work | Out-Null'
        Top          = Measure-Process 'Get-RdbRecord T { $_.Hired.Year -gt 2001 } -OrderBy Name -First 10 -Database work'
        Update       = Measure-Process 'Set-RdbRecord T -All -Set @{ Bytes = { $_.Bytes + 1 } } -Database work'
        Sync         = Measure-Process 'Sync-RdbRecord T -Path work-changed.csv -Database work' { & $empty; & ([scriptblock]::Create($load)) }
    }
}

foreach ($work in $figures[0].Keys) {
    $small, $large = $figures[0][$work], $figures[1][$work]
    Write-Row "$work of ten million rows: time" -Target 12 ([ordered]@{ Ours = $large.Time; 'A million rows' = $small.Time })
    Write-Row "$work of ten million rows: peak memory" -Unit MB -Target 1.25 ([ordered]@{ Ours = $large.Memory; 'A million rows' = $small.Memory })
}
Write-Row 'The highest of those peaks, less an idle `pwsh`' -Unit MB -Target 1 ([ordered]@{ Ours = ($figures[1].Values.Memory | Measure-Object -Maximum).Maximum - $idle; 'The budget' = 256 })
