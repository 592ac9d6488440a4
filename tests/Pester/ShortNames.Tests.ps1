BeforeAll {
    . $PSScriptRoot/Common.ps1

    # A function with the parameters of a line of released-parameters.txt, so that PowerShell itself says what a shortened name meant.
    function New-StandIn([string[]]$Parameter) {
        $declarations = foreach ($each in $Parameter -ne 'WhatIf') {
            $name, $aliases = $each -split '='
            "$(if ($aliases) { "[Alias('$($aliases -join "', '")')]" })`$$name"
        }
        $binding = if ($Parameter -contains 'WhatIf') { 'SupportsShouldProcess' }
        $function:StandIn = "[CmdletBinding($binding)] param($($declarations -join ', '))"
        Get-Command StandIn
    }

    # Each name that the command accepts, whole or shortened, with the parameter that it means.
    function Get-Meaning([Management.Automation.CommandInfo]$Command) {
        $meanings = @{}
        foreach ($parameter in $Command.Parameters.Values) {
            foreach ($name in @($parameter.Name) + $parameter.Aliases) {
                foreach ($length in 1..$name.Length) { $meanings[$name.Substring(0, $length)] = $null }
            }
        }
        foreach ($short in @($meanings.get_Keys())) {
            try { $meanings[$short] = $Command.ResolveParameter($short).Name } catch { $meanings.Remove($short) }
        }
        $meanings
    }

    # Where two releases disagree, the later one counts.
    function Get-ReleasedMeaning {
        $released = @{}
        foreach ($line in (Get-Content $PSScriptRoot/released-parameters.txt) -match '^\w') {
            $command, $parameters = -split $line
            if (-not $released[$command]) { $released[$command] = @{} }
            foreach ($meaning in (Get-Meaning (New-StandIn $parameters)).GetEnumerator()) { $released[$command][$meaning.Key] = $meaning.Value }
        }
        $released
    }
}

Describe 'Shortened parameter names' {
    # If a new parameter fails this, give the older parameter each name that is listed as an alias.
    It 'mean what they meant in every release' {
        $released = Get-ReleasedMeaning

        $broken = foreach ($name in $released.Keys) {
            $command = Get-Command $name
            foreach ($meaning in $released[$name].GetEnumerator()) {
                $now = try { $command.ResolveParameter($meaning.Key).Name } catch { 'nothing' }
                if ($now -ne $meaning.Value) { "$name -$($meaning.Key) meant -$($meaning.Value), and now means $now" }
            }
        }

        $released['Get-RdbRecord']['P'] | Should -Be Property
        ($broken | Sort-Object) -join "`n" | Should -BeNullOrEmpty
    }

    It 'are left out of the help, which still lists other names' {
        $help = Get-Help Export-RdbCsv -Parameter Path

        $help.aliases | Should -BeExactly LiteralPath
    }
}
