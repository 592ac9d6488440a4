# Runs each side in turn, round after round, and gives each one's median in milliseconds. All must give the same answer.
function Measure-Side([Collections.IDictionary]$Sides, [int]$Rounds = 5, [scriptblock]$Before = {}) {
    $times, $answers = @{}, @{}
    foreach ($round in 1..$Rounds) {
        foreach ($name in $Sides.Keys) {
            $null = & $Before
            [GC]::Collect()
            $clock = [Diagnostics.Stopwatch]::StartNew()
            $answer = & $Sides[$name]
            $times[$name] += @($clock.Elapsed.TotalMilliseconds)
            if ($null -ne $answer) { $answers[$name] = "$answer" }
        }
    }
    if (@($answers.Values | Select-Object -Unique).Count -gt 1) { throw "The answers differ: $($answers | ConvertTo-Json -Compress)" }
    $medians = [ordered]@{}
    foreach ($name in $Sides.Keys) { $medians[$name] = Get-Median $times[$name] }
    $medians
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
