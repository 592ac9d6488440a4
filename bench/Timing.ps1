# Runs each side in turn, round after round, and gives each one's median in milliseconds. All must give the same answer.
# A side is a block that gives its answer, or that and a second one that fetches the answer once the clock has stopped.
# Sides whose names differ only after a # are one peer set up in several ways, of which the fastest counts.
function Measure-Side([Collections.IDictionary]$Sides, [int]$Rounds = 5, [scriptblock]$Before = {}, [switch]$SelfTimed) {
    $times, $answers = @{}, @{}
    foreach ($round in 1..$Rounds) {
        foreach ($name in $Sides.Keys) {
            $work, $fetch = $Sides[$name]
            $null = & $Before
            [GC]::Collect()
            $clock = [Diagnostics.Stopwatch]::StartNew()
            $answer = & $work
            $time = $clock.Elapsed.TotalMilliseconds
            if ($SelfTimed -and $name -eq 'Ours') { $time, $answer = $answer }
            $times[$name] += @([double]$time)
            if ($fetch) { $answer = $round -eq 1 ? (& $fetch) : $null }
            if ($null -ne $answer) { $answers["$name $round"] = "$answer" }
        }
    }
    if (@($answers.Values | Select-Object -Unique).Count -gt 1) { throw "The answers differ: $($answers | ConvertTo-Json -Compress)" }
    $medians = [ordered]@{}
    foreach ($name in $Sides.Keys) {
        $peer = $name.Split('#')[0]
        $medians[$peer] = [math]::Min((Get-Median $times[$name]), $medians[$peer] ?? [double]::MaxValue)
    }
    $medians
}

# Gives the milliseconds that a script takes in a new process which has just imported the module, its peak memory, and its output.
function Invoke-NewProcess([string]$Script) {
    $shell = Get-PowerShellCommand
    Invoke-Program @shell -Command "`$ErrorActionPreference = 'Stop'; `$ProgressPreference = 'SilentlyContinue'; Import-Module '$module'
        `$clock = [Diagnostics.Stopwatch]::StartNew(); `$output = $Script; `$clock.Stop()
        `$clock.Elapsed.TotalMilliseconds; [Diagnostics.Process]::GetCurrentProcess().PeakWorkingSet64; `$output"
}

function Get-Median([double[]]$Value) { @($Value | Sort-Object)[[math]::Floor($Value.Count / 2)] }

function Format-Figure([double]$Value) { $Value.ToString(($Value -ge 100 ? 'N0' : $Value -ge 10 ? 'N1' : 'N2'), [cultureinfo]::InvariantCulture) }

# A Markdown row for each side but the first, which is ours. The target is for the second.
function Write-Row([string]$Work, [Collections.IDictionary]$Figures, [string]$Unit = 'ms', [double]$Target, [double]$Scale = 1) {
    $ours, $theirs = @($Figures.Keys)
    foreach ($name in $theirs) {
        $ratio = $Figures[$ours] / $Figures[$name]
        $verdict = $Target ? "$Target$($ratio -gt $Target ? ', missed' : '')" : ''
        "| $Work | $($Work ? "$(Format-Figure ($Figures[$ours] * $Scale)) $Unit" : '') | $name | $(Format-Figure ($Figures[$name] * $Scale)) $Unit | $(Format-Figure $ratio) | $verdict |"
        $Work, $Target = '', 0
    }
}
