# Out-Null gives no answer, so each pipeline is run once more into Measure-Object.
$times = Measure-Side -Before { Clear-Work } ([ordered]@{
        Add  = { Import-Csv staff.csv | Add-RdbRecord T -Database work -Create -PrimaryKey Id }, { (Measure-RdbRecord T -Property Id -Sum -Database work).Sum }
        Get  = { Get-RdbRecord T -Database base | Out-Null }, { (Get-RdbRecord T -Database base | Measure-Object Id -Sum).Sum }
        Bare = { Import-Csv staff.csv | Out-Null }, { (Import-Csv staff.csv | Measure-Object Id -Sum).Sum }
    })
Write-Row '`Import-Csv \| Add-RdbRecord`' -Target 1.5 ([ordered]@{ Ours = $times.Add; '`Import-Csv \| Out-Null`' = $times.Bare })
Write-Row '`Get-RdbRecord \| Out-Null`' -Target 0.3 ([ordered]@{ Ours = $times.Get; '`Import-Csv \| Out-Null`' = $times.Bare })

function Test-Large($Record) { $Record.Bytes -gt 50GB }
Get-RdbRecord T -Database base -First 100000 | Add-RdbRecord T -Database work -Create
foreach ($filter in { $bytes = $_.Bytes; $bytes -gt 50GB }, { Test-Large $_ }) {
    Write-Row "A filter that PowerShell runs, 100,000 rows: ``$("$filter".Trim())``" -Target 1 (Measure-Side ([ordered]@{
                Ours                      = { (Get-RdbRecord T $filter -Database work).Id }
                'Piped to `Where-Object`' = { (Get-RdbRecord T -Database work | Where-Object $filter).Id }
            }))
}
