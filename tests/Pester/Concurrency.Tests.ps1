BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Concurrency' -Tag Slow {
    BeforeEach { $db = Enter-Database }
    AfterEach { Exit-Database $db }

    BeforeAll {
        $isSoak = $env:RDB_SOAK -eq '1'
        $moves = if ($isSoak) { 1000 } else { 25 }

        # Moves amounts between accounts, counts each move, and sums the accounts outside any transaction.
        $worker = {
            param($Database, $Id, $Moves)
            $random = [random]::new($Id)
            foreach ($move in 1..$Moves) {
                Use-RdbTransaction -Database $Database {
                    $from, $to = Get-RdbRecord Accounts -Key $random.Next(0, 5), $random.Next(5, 10)
                    $amount = $random.Next(-50, 50)
                    $from.Amount -= $amount
                    $to.Amount += $amount
                    $from.Moves++
                    $from | Set-RdbRecord
                    $to | Set-RdbRecord
                }
                (Measure-RdbRecord Accounts -Property Amount -Sum -Database $Database).Sum
            }
        }

        function Assert-Balance($Sums) {
            $Sums.Count | Should -Be (8 * $moves)
            $Sums | Sort-Object -Unique | Should -Be 1000
            (Measure-RdbRecord Accounts -Property Amount, Moves -Sum).Sum | Should -Be 1000, (8 * $moves)
        }
    }

    BeforeEach { 0..9 | ForEach-Object { @{ Id = $_; Amount = 100; Moves = 0; Pad = 'x' * 1500 } } | Add-RdbRecord Accounts -Create -PrimaryKey Id }

    It 'keeps the sum and every update among eight processes' {
        $children = 1..8 | ForEach-Object { Start-Child "$waitForTurn; `$db = if ($_ % 2) { '$($db.Path)' } else { Open-RdbDatabase db }; 'ready'; `$null = [Console]::ReadLine(); & { $worker } `$db $_ $moves" }
        $children | ForEach-Object { $_.StandardOutput.ReadLine() | Should -Be 'ready' }
        $children | ForEach-Object { $_.StandardInput.WriteLine() }
        Assert-Balance ($children | Receive-Child)
    }

    It 'keeps the sum and every update among eight runspaces' -Skip:($PSEdition -ne 'Core') {
        $text = "$worker"
        Assert-Balance (1..8 | ForEach-Object -ThrottleLimit 8 -Parallel { Import-Module $using:module; & ([scriptblock]::Create($using:text)) $using:db $_ $using:moves })
    }

    It 'lets four processes make one database and add 25 records each' {
        $new = Get-Place new
        1..4 | ForEach-Object { Start-Child "1..25 | ForEach-Object { Add-RdbRecord T @{ Id = $_ * 100 + `$_ } -Create -PrimaryKey Id -Database '$new' }" } | Receive-Child
        (Get-RdbTable T -Database $new).RecordCount | Should -Be 100
    }

    It 'lets four runspaces make one database and add 25 records each' -Skip:($PSEdition -ne 'Core') {
        $new = Get-Place new
        1..4 | ForEach-Object -Parallel { Import-Module $using:module; foreach ($i in 1..25) { Add-RdbRecord T @{ Id = $_ * 100 + $i } -Create -PrimaryKey Id -Database $using:new } }
        (Get-RdbTable T -Database $new).RecordCount | Should -Be 100
    }

    It 'loses no acknowledged commit, and leaves no lock, when writers are killed' {
        New-RdbTable Log ([ordered]@{ Batch = 'int'; Pad = 'string' })
        New-RdbIndex Log Batch
        $random = [random]::new(1)
        $writer = {
            $db = if ($path) { $path } else { Open-RdbDatabase db }
            for ($batch = (Measure-RdbRecord Log -Property Batch -Maximum -Database $db).Maximum + 1; ; $batch++) {
                Use-RdbTransaction -Database $db {
                    Remove-RdbRecord Log { $_.Batch -le $batch - 20 }
                    1..3 | ForEach-Object { @{ Batch = $batch; Pad = 'x' * (10, 3000, 150000)[$batch % 3] } } | Add-RdbRecord Log
                    Set-RdbRecord Accounts -Key 0 -Set @{ Moves = $batch }
                }
                [Console]::WriteLine($batch)
                if ($batch % 16 -eq 0) { Optimize-RdbDatabase $db }
            }
        }
        foreach ($round in 1..$(if ($isSoak) { 200 } else { 4 })) {
            $child = Start-Child "`$path = '$(if ($round % 2) { $db.Path })'; $writer"
            $first = $child.StandardOutput.ReadLine()
            if (-not $first) { $child | Receive-Child }
            Start-Sleep -Milliseconds $random.Next(300)
            $child.Kill()
            $child.WaitForExit()
            $acknowledged = [int]("$first`n$($child.StandardOutput.ReadToEnd())".Trim() -split '\s+')[-1]

            # A server may still be ending the writer's transaction.
            Set-RdbRecord Accounts -Key 0 -Set @{ Amount = $round } -TimeoutSeconds $(if ($env:RDB_POSTGRES) { 60 } else { 0 })
            $last = (Get-RdbRecord Accounts -Key 0).Moves
            $last - $acknowledged | Should -BeIn 0, 1
            Measure-RdbRecord Log -GroupBy Batch | Format-Row | Should -Be (([math]::Max(1, $last - 19)..$last).ForEach({ "$_,3" }) -join ' ')
            (Test-RdbDatabase).Problems | Should -BeNullOrEmpty
        }
    }
}
