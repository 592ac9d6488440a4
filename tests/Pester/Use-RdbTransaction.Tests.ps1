BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Use-RdbTransaction' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'commits its commands together, and they see each other' {
        $seen = Use-RdbTransaction {
            New-RdbTable Log @{ Text = 'string' }
            Add-RdbRecord Log @{ Text = 'x' }
            Remove-RdbRecord Hosts -Key a
            (Measure-RdbRecord Hosts).Count
            Invoke-Child '(Measure-RdbRecord Hosts -Database db).Count'
        }
        $seen | Should -Be 2, 3
        Get-Row Log | Should -Be 'x'
    }

    It 'rolls back records and schema when the block throws' {
        { Use-RdbTransaction { Remove-RdbRecord Hosts -All; Add-RdbColumn Hosts Os string; New-RdbTable Log @{ a = 'int' }; Remove-RdbTable Hosts; throw 'no' } } | Should -Throw 'no'
        Get-Row Hosts | Should -BeExactly 'a,osl,8 b,ber,16 c,OSL,null'
        (Get-RdbTable).Name | Should -Be 'Hosts'
    }

    It 'rolls back when a command fails outside any try, under <_>' -ForEach 'Continue', 'SilentlyContinue' {
        $script = {
            $null = Open-RdbDatabase db
            & { try { Use-RdbTransaction { Add-RdbRecord Hosts @{ Name = 'b' } } } catch { $_.Exception.ErrorId } }
            Use-RdbTransaction { Remove-RdbRecord Hosts -Key a; Add-RdbRecord Hosts @{ Name = 'b' }; Remove-RdbRecord Hosts -Key c }
        }
        (Start-Child "`$ErrorActionPreference = '$_'; $script").StandardOutput.ReadToEnd().Trim() | Should -Be 'DuplicateKey'
        @(Get-RdbRecord Hosts).Count | Should -Be 3
    }

    It 'undoes only the failed command that the block catches' {
        Use-RdbTransaction {
            Remove-RdbRecord Hosts -Key a
            try { Add-RdbRecord Hosts @{ Name = 'd' }, @{ Name = 'b' } } catch { $null = $_ }
        }
        (Get-RdbRecord Hosts).Name | Should -Be 'b', 'c'
    }

    It 'nests' {
        Use-RdbTransaction {
            Use-RdbTransaction { Remove-RdbRecord Hosts -Key a }
            try { Use-RdbTransaction { Remove-RdbRecord Hosts -Key b; Rename-RdbTable Hosts X; throw } } catch { $null = $_ }
        }
        { Use-RdbTransaction { Use-RdbTransaction { Remove-RdbRecord Hosts -Key c }; throw 'outer' } } | Should -Throw 'outer'
        (Get-RdbRecord Hosts).Name | Should -Be 'b', 'c'
    }

    It 'runs in the caller''s scope' {
        $count = 1
        Use-RdbTransaction { $count++ }
        $count | Should -Be 2
        & { Use-RdbTransaction { }; $args } 'kept' | Should -Be 'kept'
    }

    It 'sees the parameters and the current item of its caller' {
        function Get-Seen([string]$Site) { 'item' | ForEach-Object { Use-RdbTransaction { $PSBoundParameters.Site; $_ } } }
        Get-Seen osl | Should -Be 'osl', 'item'
    }

    It 'writes the errors of its block to the error stream' {
        $ErrorActionPreference = 'Continue'
        $written = & { Use-RdbTransaction { Add-RdbRecord Hosts @{ Name = 'a' } -SkipInvalid } } 2>&1
        Use-RdbTransaction { Add-RdbRecord Hosts @{ Name = 'a' } -SkipInvalid } -ErrorVariable errors 2>$null
        $written.Exception.ErrorId, $errors.Exception.ErrorId | Should -Be 'DuplicateKey', 'DuplicateKey'
    }

    It 'never lets the id of a record that was rolled back lead to another' {
        try { Use-RdbTransaction { $ghost = Add-RdbRecord Hosts @{ Name = 'ghost' } -PassThru; throw } } catch { $null = $_ }
        Add-RdbRecord Hosts @{ Name = 'real' }
        Assert-Error RecordNotFound '' { $ghost | Remove-RdbRecord }
    }

    It 'commits on return and rolls back on break' {
        Use-RdbTransaction { Remove-RdbRecord Hosts -Key a; return }
        foreach ($once in 1) { Use-RdbTransaction { Remove-RdbRecord Hosts -Key b; break } -WarningAction SilentlyContinue }
        (Get-RdbRecord Hosts).Name | Should -Be 'b', 'c'
    }

    It 'may be larger than the cache' {
        $load = { 1..3000 | ForEach-Object { @{ Id = $_; Text = 'x' * 9000 } } | Add-RdbRecord Big -Create -PrimaryKey Id; Set-RdbRecord Big -All -Set @{ Text = 'y' * 9000 } }
        { Use-RdbTransaction { . $load; throw 'no' } } | Should -Throw 'no'
        (Get-RdbTable).Name | Should -Be 'Hosts'
        Use-RdbTransaction $load
        (Measure-RdbRecord Big { $_.Text -like 'y*' }).Count | Should -Be 3000
    }

    It 'lets a pipeline in it write to the table that it reads' {
        Use-RdbTransaction { Get-RdbRecord Hosts | ForEach-Object { Add-RdbRecord Hosts @{ Name = $_.Name + '2' } } }
        @(Get-RdbRecord Hosts).Count | Should -Be 6
    }

    It 'makes another writer wait, and then fail with DatabaseBusy' {
        Use-RdbTransaction { $null = Get-RdbRecord Hosts -Key a; Invoke-Child 'try { Remove-RdbRecord Hosts -All -Database db -TimeoutSeconds 0.2 } catch { $_.Exception.ErrorId }' } | Should -Be 'DatabaseBusy'
    }

    It 'rolls back and unlocks when it is stopped' {
        $started = [Threading.ManualResetEventSlim]::new()
        $shell = [powershell]::Create().AddScript({ param($module, $db, $started) Import-Module $module; Use-RdbTransaction -Database $db { Remove-RdbRecord Hosts -All; $started.Set(); Start-Sleep 600 } })
        $null = $shell.AddParameters(@($module, $db, $started)).BeginInvoke()
        $started.Wait(60000) | Should -BeTrue
        $shell.Stop()
        Remove-RdbRecord Hosts -Key a -TimeoutSeconds 0
        (Get-RdbRecord Hosts).Name | Should -Be 'b', 'c'
    }
}
