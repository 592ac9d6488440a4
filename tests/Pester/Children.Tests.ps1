BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Waiting for child processes' -Tag Slow, Embedded {
    BeforeEach { Push-Location -LiteralPath (New-Folder) }
    AfterEach { Pop-Location }

    It 'reads from all at once, so that one may wait for another' {
        $waiting = Start-Child 'while (-not (Test-Path done)) { Start-Sleep -Milliseconds 20 }; "first"' -Manifest ''
        $talking = Start-Child '[Console]::WriteLine("x" * 200000); Set-Content done 1' -Manifest ''
        $waiting, $talking | Receive-Child | ForEach-Object Length | Should -Be 5, 200000
    }

    It 'ends a child that makes no progress' {
        $child = Start-Child '[Console]::ReadLine()' -Manifest ''
        { $child | Receive-Child -SilentSeconds 0 } | Should -Throw '*hangs*'
        $child.HasExited | Should -BeTrue
    }
}
