BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Compare-RdbRecord' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    BeforeEach { "Id,RamGB,Os`n1,8,x`n2,8,`n3,8,x" | ConvertFrom-Csv | Add-RdbRecord T -Create -PrimaryKey Id }

    It 'tells what is changed, missing and added, and changes nothing' {
        $changes = "Id,RamGB`n4,8`n2,16`n1,8" | ConvertFrom-Csv | Compare-RdbRecord T
        $changes.ForEach({ "$_" }) | Should -BeExactly 'Changed 2 RamGB: 8 -> 16', 'Missing 3', 'Added 4'
        $changes[0].Columns | Should -Be 'RamGB'
        $changes[0].Before.RamGB, $changes[0].After.RamGB, $changes[1].After, $changes[2].Before | Should -Be 8, 16, $null, $null
        Get-Row T | Should -Be '1,8,x 2,8, 3,8,x'
    }

    It 'compares as the column''s type, with null the same as empty text, and minds case' {
        $changes = @{ Id = '01'; RamGB = '08' }, @{ Id = 2; RamGB = 8.0; Os = $null }, @{ Id = 3; Os = 'X' } | Compare-RdbRecord T
        "$changes" | Should -BeExactly 'Changed 3 Os: x -> X'
        @{ Name = 'A' }, @{ Name = 'B' }, @{ Name = 'C' } | Compare-RdbRecord Hosts | Should -BeNullOrEmpty
    }

    It 'reads a file, with another key, without noisy columns' {
        Set-File t.csv 'Id;RamGB;Os;Noise\n1;9;x;?\n2;8;y;?'
        "$(Compare-RdbRecord T -Path t.csv -Key Id, RamGB -ExcludeProperty Os, Noise -Where { $_.Id -lt 3 })" | Should -Be 'Missing 1, 8 Added 1, 9'
    }

    It 'names both rows of a repeated key' {
        Assert-Error DuplicateKey 'row 3*row 1' { @{ Id = 1 }, @{ Id = 2 }, @{ Id = '1' } | Compare-RdbRecord T }
    }

    It 'says with -Verbose which columns the input lacks, as <_> does' -ForEach 'Compare-RdbRecord', 'Sync-RdbRecord' {
        @(@{ Id = 1 } | & $_ T -Verbose 4>&1) -like "*the input lacks 'RamGB', 'Os'*" | Should -HaveCount 1
    }

    It 'exports usefully' {
        $change = @{ Id = 1; RamGB = 16; Os = 'y' } | Compare-RdbRecord T -Where @{ Id = 1 }
        ($change | ConvertTo-Csv -NoTypeInformation)[1] | Should -BeExactly '"Changed","1","RamGB, Os","RamGB: 8 -> 16; Os: x -> y","@{Id=1; RamGB=8; Os=x}","@{Id=1; RamGB=16; Os=y}"'
        $change | ConvertTo-Json -Compress | Should -BeLike '*"Columns":?"RamGB","Os"?,*"After":{"Id":1,"RamGB":16,"Os":"y"}}'
    }
}
