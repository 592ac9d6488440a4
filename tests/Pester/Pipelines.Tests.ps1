BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Pipelines' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'gives each record once to a pipeline that writes to its table' {
        1..500 | ForEach-Object { @{ Id = $_; Pad = 'x' * 100 } } | Add-RdbRecord T -Create
        Get-RdbRecord T | ForEach-Object { Add-RdbRecord T $_ }
        (Get-RdbTable T).RecordCount | Should -Be 1000
        Get-RdbRecord T | Remove-RdbRecord
        (Get-RdbTable T).RecordCount | Should -Be 0
    }

    It 'gives each record as it was to a pipeline that changes its table' {
        1..3000 | ForEach-Object { @{ Id = $_; Old = $_ } } | Add-RdbRecord T -Create -PrimaryKey Id
        $seen = Get-RdbRecord T | ForEach-Object {
            if ($_.Id -eq 2) { Remove-RdbColumn T Old; Set-RdbColumn T Id -Type long }
            if ($_.Id % 1000 -eq 0) { Add-RdbRecord Hosts @{ Name = "n$($_.Id)"; "C$($_.Id)" = 1 } -AddColumn }
            $_.Old
        }
        "$seen" | Should -BeExactly "$(1..3000)"
        "$(Get-Type T) $((Get-RdbTable Hosts).Columns.Count)" | Should -Be 'long 6'
    }

    It 'can be nested deeply' {
        function Get-Depth([int]$Depth) { Get-RdbRecord Hosts | ForEach-Object { if ($_.Name -eq 'b' -and $Depth -lt 110) { Get-Depth ($Depth + 1) } else { $_.Name } } }
        -join (Get-Depth 1) | Should -BeExactly ('a' * 110 + 'b' + 'c' * 110)
    }

    It 'lets -Parallel change the records that are being read' -Skip:($PSEdition -ne 'Core') {
        1..100 | ForEach-Object { @{ Id = $_; Hits = 0 } } | Add-RdbRecord T -Create -PrimaryKey Id
        Get-RdbRecord T | ForEach-Object -Parallel { Import-Module $using:module; Set-RdbRecord T -Key $_.Id -Set @{ Hits = { $_.Hits + 1 } } -Database $using:db }
        Get-RdbRecord T | ForEach-Object -Parallel { Import-Module $using:module; $_ | Set-RdbRecord -Set @{ Hits = { $_.Hits + 1 } } }
        Measure-RdbRecord T -GroupBy Hits | Format-Row | Should -Be '2,100'
    }

    It 'leaves no file or transaction open after <Command>' -Skip:(-not $IsLinux) -ForEach @(
        @{ Command = 'Get-RdbRecord Big | Select-Object -First 1'; Outcome = '1' }
        @{ Command = 'Get-RdbRecord Big -OrderBy Pad | ForEach-Object { throw "downstream" }'; Outcome = 'downstream' }
        @{ Command = 'Get-RdbRecord Big { $_.Nope }'; Outcome = 'ColumnNotFound,*' }
        @{ Command = 'Get-RdbRecord Big | Add-RdbRecord Big'; Outcome = 'DuplicateKey,*' }
        @{ Command = 'Get-RdbRecord Big | Compare-RdbRecord Big -Where { $false } | Select-Object -First 1'; Outcome = '1' }
        @{ Command = 'Remove-RdbRecord Big -All -PassThru | Select-Object -First 1'; Outcome = '1' }
        @{ Command = '& { Get-RdbRecord Big; throw "upstream" } | Add-RdbRecord Copy -Create'; Outcome = 'upstream' }
        @{ Command = 'Export-RdbCsv Big big.csv; Import-RdbCsv big.csv Hosts'; Outcome = 'ColumnNotFound,*' }
        @{ Command = 'Use-RdbTransaction { Remove-RdbRecord Big -All; throw "inside" }'; Outcome = 'inside' }
    ) {
        1..1500 | ForEach-Object { @{ Id = $_; Pad = 'x' * 1000 } } | Add-RdbRecord Big -Create -PrimaryKey Id
        Close-RdbDatabase
        $PSDefaultParameterValues = @{ '*-Rdb*:Database' = $db.Path }
        $ending = try { @(& ([scriptblock]::Create($Command))).Count } catch { $_.FullyQualifiedErrorId }
        "$ending" | Should -BeLike $Outcome
        Get-OpenFile $PWD.ProviderPath | Should -BeNullOrEmpty
        if ($env:RDB_POSTGRES) { psql -X -At $db.Path.Split('?')[0] -c "BEGIN; LOCK `"$($db.Path -replace '.*schema=|&.*')`"._rdb_database NOWAIT" | Should -Contain 'LOCK TABLE' }
    }

    It 'keeps piped input in a file that is private and has no name' -Skip:(-not $IsLinux) {
        $seen = [Collections.Generic.List[string]]::new()
        & {
            1..3 | ForEach-Object { @{ Pad = 'x' * 1MB } }
            $staged = Get-ChildItem /proc/self/fd | Where-Object LinkTarget -Like '*/psrecorddb-*.tmp (deleted)'
            $seen.Add((stat -L -c %a "/proc/$PID/fd/$($staged.Name)"))
        } | Add-RdbRecord T -Create
        $seen | Should -Be '600'
    }

    It 'can be stopped while it waits for a writer' {
        Use-RdbTransaction {
            $null = Get-RdbRecord Hosts
            $shell = [powershell]::Create().AddScript({ param($module, $db) Import-Module $module; Write-Warning 'ready'; Remove-RdbRecord Hosts -All -Database $db -TimeoutSeconds 3600 })
            $running = $shell.AddParameters(@($module, $db.Path)).BeginInvoke()
            while ($shell.Streams.Warning.Count -eq 0 -and -not $running.IsCompleted) { Start-Sleep -Milliseconds 20 }
            Start-Sleep -Milliseconds 200
            $shell.BeginStop($null, $null).AsyncWaitHandle.WaitOne(60000) | Should -BeTrue
        }
        @(Get-RdbRecord Hosts).Count | Should -Be 3
    }

    It 'does nothing when input is piped to a command that would ignore it: <_>' -ForEach @(
        '"a" | Get-RdbRecord Hosts -First 9 | Remove-RdbRecord'
        'Get-RdbRecord Hosts -Key a | Remove-RdbRecord Hosts { $_.Site -eq "osl" }'
        '@() | Remove-RdbRecord Hosts -All'
        '"a" | Set-RdbRecord Hosts -All -Set @{ Ram = 0 }'
        '@{ Name = "a" } | Sync-RdbRecord Hosts -InputObject @{ Name = "b" } -RemoveMissing'
        'Get-RdbRecord Hosts -Key a | Export-RdbCsv Hosts out.csv'
    ) {
        $ErrorActionPreference = 'Continue'
        Assert-Error InvalidValue 'no piped input' ([scriptblock]::Create($_))
        Get-Row Hosts | Should -BeExactly 'a,osl,8 b,ber,16 c,OSL,null'
    }

    It 'never takes an error in a block for an answer when it writes, nor under -ErrorAction Stop: <_>' -ForEach @(
        'Remove-RdbRecord Hosts { $_.Name -notin (Get-Content ./typo.txt) }'
        'Remove-RdbRecord Hosts { $keep = Get-Content ./typo.txt; $_.Name -notin $keep }'
        'Set-RdbRecord Hosts -All -Set @{ Site = { Get-Content ./typo.txt } }'
        '@{ Name = "a" } | Sync-RdbRecord Hosts -RemoveMissing -Where { $_.Name -notin (Get-Content ./typo.txt) }'
        'Get-RdbRecord Hosts { $_.Name -notin (Get-Content ./typo.txt) } -ErrorAction Stop | Remove-RdbRecord'
        'Use-RdbTransaction { Remove-RdbRecord Hosts -All; Get-Content ./typo.txt } -ErrorAction Stop'
    ) {
        $ErrorActionPreference = 'Continue'
        $command = [scriptblock]::Create($_)
        $message = try { . $command } catch { "$_" }
        $message | Should -BeLike '*typo.txt*'
        $ErrorActionPreference | Should -Be 'Continue'
        Get-Row Hosts | Should -BeExactly 'a,osl,8 b,ber,16 c,OSL,null'
    }

    It 'warns when piped records lead <_> away from the open database' -ForEach 'Compare-RdbRecord', 'Remove-RdbRecord', 'Set-RdbRecord -Set @{ Ram = 1 }' {
        Copy-RdbTable -Destination (Get-Place backup)
        Invoke-Expression "Get-RdbRecord Hosts -Database (Get-Place backup) | $_ Hosts -WarningVariable warning -WarningAction SilentlyContinue"
        "$warning" | Should -BeLike '*backup*-Database*'
    }

    It 'gives errors a category and a target' {
        $record = try { Add-RdbRecord Hosts @{ Name = 'a' } } catch [PSRecordDb.RdbException] { $_ }
        "$($record.CategoryInfo.Category)", $record.TargetObject | Should -Be 'ResourceExists', 'Hosts'
    }

    It 'can be imported again' {
        Invoke-Child "`$null = Open-RdbDatabase db; Import-Module '$module' -Force; Import-Module '$module' -Force; (Get-RdbRecord Hosts).Count" | Should -Be 3
    }

    It 'loads precompiled code where the module has it, and does without' -Skip:($PSEdition -ne 'Core') {
        $name = "net$([Environment]::Version.Major)-$([Runtime.InteropServices.RuntimeInformation]::RuntimeIdentifier)"
        $script = '(Get-RdbRecord Hosts -Key a -Database db).Ram; [PSRecordDb.RdbDatabase].Assembly.Location | Split-Path | Split-Path -Leaf'
        Invoke-Child $script | Should -Be 8, $(if (Test-Path "$(Split-Path $module)/bin/$name") { $name } else { 'net8.0' })

        $copy = New-Folder
        Get-ChildItem (Split-Path $module) | Where-Object Name -Match '^bin$|\.ps(d1|1xml)$' | Copy-Item -Destination $copy -Recurse
        $null = New-Item $copy/bin/$name/PSRecordDb.Engine.dll -Value 'no assembly' -Force
        Invoke-Child $script @{} $copy/PSRecordDb.psd1 | Should -Be 8, 'net8.0'
    }

    It 'loads no library that another module could clash with' -Tag Embedded -Skip:($PSEdition -ne 'Core') {
        $loaded = Invoke-Child 'Export-RdbCsv Hosts h.csv -Database db; $null = Import-RdbCsv h.csv -Database db
            [AppDomain]::CurrentDomain.GetAssemblies() | Where-Object { $_.Location -like "$((Get-Module PSRecordDb).ModuleBase)*" } | ForEach-Object { $_.GetName().Name }'
        $loaded | Sort-Object | Should -Be 'PSRecordDb', 'PSRecordDb.Engine', 'PSRecordDb.Start'
    }

    It 'works in Constrained Language Mode, and keeps script blocks constrained' {
        Set-Content constrained.ps1 -Value {
            $null = Open-RdbDatabase $args[0]
            Add-RdbRecord T @{ Id = 1; Mode = 'x' }, @{ Id = 2 } -Create
            Set-RdbRecord T @{ Id = 1 } -Set @{ Mode = { "$($ExecutionContext.SessionState.LanguageMode)" } }
            (Get-RdbRecord T { $_.Id -eq 1 }).Mode
            Get-RdbRecord T -First 1 | Set-RdbRecord -Set @{ Id = 3 }
            (Get-RdbRecord T { $_.Id % 2 }).Id
            try { Get-RdbRecord T { $_.Id -lt [IO.Path]::GetTempPath().Length } } catch { $_.FullyQualifiedErrorId.Split(',')[0] }
            try { Get-RdbRecord T { [IO.Path]::GetFileName("$($_.Id)") } } catch { $_.FullyQualifiedErrorId.Split(',')[0] }
            Use-RdbTransaction { "$($ExecutionContext.SessionState.LanguageMode)" }
        }
        Invoke-Child "`$ExecutionContext.SessionState.LanguageMode = 'ConstrainedLanguage'; ./constrained.ps1 '$($db.Path)'" | Should -Be 'ConstrainedLanguage', '3', 'InvalidFilter', 'InvalidFilter', 'ConstrainedLanguage'
    }
}
