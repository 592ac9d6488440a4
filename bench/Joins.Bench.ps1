# Staff joined to a fifth as many accounts on text without an index, and grouped. The answer is the sum of the groups' sums.
$join = '(Measure-RdbRecord (Join-RdbRecord T Accounts Mail -AsView -Database work) -Property Id -Sum -GroupBy Plan | Measure-Object Sum -Sum).Sum'
$group = '(Measure-RdbRecord T -Property Id -Sum -GroupBy Dept -Database work | Measure-Object Sum -Sum).Sum'
$questions = [ordered]@{
    'Join to 200,000 on unindexed text, summed by group' = $join, 'select sum(t.Id)::bigint, Plan from t join accounts a on a.Mail = t.Mail group by Plan', 0.5
    'Sum by group'                                       = $group, 'select sum(Id)::bigint, Dept from t group by Dept', 0.25
}

function Import-Work([string]$Csv, [int]$Count) {
    Clear-Work
    $data::WriteStaff($Csv, $Count, $false, 0)
    $data::WriteAccounts('work-accounts.csv', $Count)
    $null = Import-RdbCsv $Csv T -Database work -PrimaryKey Id
    $null = Import-RdbCsv work-accounts.csv Accounts -Database work
    sync
}

Import-Work staff.csv $rows
Copy-Item base.sqlite work.sqlite
Invoke-Sqlite work.sqlite 'create table accounts(Mail text collate nocase, Plan text collate nocase)', '.import --csv --skip 1 work-accounts.csv accounts'
$null = Import-DuckDb work.duckdb
$db, $duck = (Open-RdbDatabase work), $sql::DuckDb('work.duckdb')
$null = $duck.Run("create table accounts as from read_csv('work-accounts.csv')")
foreach ($name in $questions.Keys) {
    $script, $statement, $target = $questions[$name]
    Write-Row $name -Target $target (Measure-Side ([ordered]@{
                Ours           = [scriptblock]::Create($script)
                '`sqlite3`'    = { ((Invoke-Sqlite work.sqlite $statement.Replace('::bigint', '')) -replace '\|.*' | Measure-Object -Sum).Sum }
                'DuckDB, open' = { $duck.Run($statement) }
            }))
}
$db, $duck | ForEach-Object Dispose

$small = $join, $group | ForEach-Object { , (Invoke-NewProcess $_) }
Import-Work work.csv (10 * $rows)
$large = $join, $group | ForEach-Object { , (Invoke-NewProcess $_) }
foreach ($i in 0, 1) {
    $work = "$(('Join', 'Sum by group')[$i]) at ten times the size"
    Write-Row "${work}: time" -Target 12 ([ordered]@{ Ours = [double]$large[$i][0]; 'A million rows' = [double]$small[$i][0] })
    Write-Row "${work}: peak memory" -Unit MB -Target 1.25 ([ordered]@{ Ours = $large[$i][1] / 1e6; 'A million rows' = $small[$i][1] / 1e6 })
}
