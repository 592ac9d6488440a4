BeforeAll {
    . $PSScriptRoot/Common.ps1
    . $PSScriptRoot/Desktop.ps1
}

# Only the parser of PowerShell 7 can name its new syntax. Neither the build nor the store matters, so once is enough.
Describe 'The check for Windows PowerShell 5.1' -Tag Slow, Embedded -Skip:($PSEdition -ne 'Core') {
    It 'finds nothing in the scripts that ship, the examples, the docs and these tests' {
        $files = Get-Item $root/*.psd1, $root/Assert-Framework.ps1, $root/build/Invoke-Pester.ps1, $root/build/Processes.ps1,
            $root/examples/*.ps*1, $root/tests/Pester/*.ps1, $root/README.md, $root/docs/*.md, $root/docs/commands/*.md
        @($files | ForEach-Object { Find-CoreFeatureInFile $_.FullName }) -join "`n" | Should -BeNullOrEmpty
    }

    It 'refuses <_>' -ForEach @(
        '$a ? 1 : 2', '$a ?? 1', '$a ??= 1', '${a}?.b', '${a}?[0]', 'a && b', 'a || b', '"$($a ?? 1)"', '"`u{e5}"', '"`e[0m"', '5u', '0b11'
        'function f { clean { } }', '#Requires -Version 7', '$IsWindows', '[ushort]1', '[Convert]::ToHexString($a)', '$a | Join-String'
        '$a | ForEach-Object -Parallel { }', '$a | Sort-Object -Stable', 'ConvertFrom-Json $a -AsHashtable', 'Join-Path a b c'
        'ConvertTo-Json $null', '$a | ConvertTo-Csv', '@{ a = 1 } | ConvertTo-Csv -NoTypeInformation', 'Set-Content a b -Encoding utf8BOM'
        '"[1,2]" | ConvertFrom-Json | Add-RdbRecord T'
        'It a -Skip:$IsWindows { }'
        'It a -Skip:($PSEdition -eq "Core") { Get-Error }'
        'It a -Skip:($PSEdition -ne "Core") { $a ?? 1 }'
        'It a -Skip:($PSEdition -ne "Core") -ForEach (Get-Error) { }'
        'It a { Get-Error; Skip-InWindowsPowerShell why }'
        'if ($PSEdition -eq "Core") { } else { Get-Error }'
    ) {
        @(Find-CoreFeature $_) | Should -HaveCount 1
    }

    It 'allows <_>' -ForEach @(
        '$a | ? { $_ }', 'Join-Path a b', '"``e"', '5d; 1kb; 0x1b', 'Get-RdbRecord T -AsHashtable', '("[1,2]" | ConvertFrom-Json) | Add-RdbRecord T'
        'It a -Skip:($PSEdition -ne "Core") { $a | Sort-Object -Stable }'
        'Describe a -Skip:(-not $IsLinux) { It b { Get-Error } }'
        'It a -Skip:($PSEdition -ne "Core" -or $IsWindows) { Get-Error }'
        'It a { Skip-InWindowsPowerShell why; Get-Error }'
        'if ($PSEdition -eq "Core") { Get-Error }'
    ) {
        Find-CoreFeature $_ | Should -BeNullOrEmpty
    }

    It 'wants a byte-order mark before text beyond ASCII, and reads only the snippets of a page' {
        Push-Location -LiteralPath (New-Folder)
        try {
            Set-File bare.ps1 '1\n"\u00F8"'
            Set-File marked.ps1 '"\u00F8"' ([Text.Encoding]::UTF8)
            Set-File page.md 'Get-Error\n```powershell\nGet-Uptime\n```'
            'bare.ps1', 'marked.ps1', 'page.md' | ForEach-Object { Find-CoreFeatureInFile "$PWD/$_" } |
                Should -Be 'bare.ps1:2: text beyond ASCII without a byte-order mark', 'page.md:3: Get-Uptime'
        }
        finally { Pop-Location }
    }
}
