$times = Measure-Side -Before { Clear-Work } ([ordered]@{
        Add  = { Import-Csv staff.csv | Add-RdbRecord T -Database work -Create -PrimaryKey Id; (Get-RdbTable T -Database work).RecordCount }
        Get  = { Get-RdbRecord T -Database base | Out-Null; (Get-RdbTable T -Database base).RecordCount }
        Bare = { Import-Csv staff.csv | Out-Null }
    })
Write-Row '`Import-Csv \| Add-RdbRecord`' -Target 1.75 ([ordered]@{ Ours = $times.Add; '`Import-Csv \| Out-Null`' = $times.Bare })
Write-Row '`Get-RdbRecord \| Out-Null`' -Target 0.33 ([ordered]@{ Ours = $times.Get; '`Import-Csv \| Out-Null`' = $times.Bare })
