BeforeDiscovery {
    . $PSScriptRoot/Common.ps1
    $commands = (Get-Command -Module PSRecordDb).Name
    $pages = @(Get-Item $root/README.md, $root/docs/*.md, $root/docs/commands/about_PSRecordDb.md | Where-Object { Select-String -LiteralPath $_.FullName '^```powershell$' } | ForEach-Object { @{ Name = $_.Name; Path = $_.FullName } })
}

BeforeAll {
    . $PSScriptRoot/Common.ps1

    # With a server to test, only the address changes, and the lines that it does not support are left out, with those that need them.
    function ConvertTo-Script([string]$Code) {
        if ($env:RDB_POSTGRES -and $Code -match '= Repair-RdbDatabase') { $Code = '' }
        if ($env:RDB_POSTGRES) { $Code = $Code -replace '(?<=-RdbDatabase )\./(\w+)', "'$(Get-Place '$1')'" -replace '.*((Backup|Repair|Restore)-RdbDatabase|Get-RdbPage).*' }
        [scriptblock]::Create($Code)
    }
}

Describe 'Help' {
    BeforeEach {
        Push-Location -LiteralPath (New-Folder)
        Copy-Item $root/examples/hosts.csv .
    }

    AfterEach {
        Close-RdbDatabase
        Get-ChildItem -Directory | ForEach-Object { Close-RdbDatabase $_ }
        Pop-Location
    }

    It 'describes <_> and each of its parameters' -ForEach $commands {
        $help = Get-Help $_ -Full
        $help.Synopsis | Should -Match '^[A-Z][^[]+\.$'
        $help.parameters.parameter.name | Sort-Object | Should -BeExactly ((Get-Command $_).Parameters.Keys | Where-Object { $_ -notin [Management.Automation.Cmdlet]::CommonParameters } | Sort-Object)
        $help.parameters.parameter | ForEach-Object { $_.description.Text | Should -Not -BeNullOrEmpty -Because $_.name }
    }

    It 'has examples of <_> that run' -ForEach $commands {
        $examples = @((Get-Help $_ -Examples).examples.example)
        "$($examples.code)" | Should -BeLike "*$_*"
        foreach ($example in $examples) {
            Remove-RdbDatabase (Get-Place inventory) -IfExists
            $null = Open-RdbDatabase (Get-Place inventory) -Create
            $null = Import-RdbCsv hosts.csv Hosts -PrimaryKey Name
            $null = & (ConvertTo-Script $example.code)
        }
    }

    It 'has an about topic' {
        Get-Help about_PSRecordDb | Out-String | Should -BeLike '*RULES FOR EVERY COMMAND*'
    }

    It 'has snippets in <Name> that run, one after another' -ForEach $pages {
        Copy-Item $root/examples . -Recurse
        foreach ($snippet in [regex]::Matches((Get-Content $Path -Raw -Encoding UTF8), '(?ms)^```powershell$(.*?)^```')) {
            $null = . (ConvertTo-Script $snippet.Groups[1].Value.Replace('Import-Module ./PSRecordDb.psd1', ''))
        }
        (Get-RdbTable).Name | Should -Not -BeNullOrEmpty
    }
}
