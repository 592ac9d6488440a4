# What the tasks for other hosts share.

function Get-CacheFolder([string]$Name) {
    $cache = $env:XDG_CACHE_HOME ? $env:XDG_CACHE_HOME : (Join-Path $HOME .cache)
    [IO.Directory]::CreateDirectory((Join-Path $cache psrecorddb $Name)).FullName
}

function Get-PackageFolder([string]$Name, [string]$Version) {
    Join-Path ((dotnet nuget locals global-packages --list) -replace '^[^:]+: ') $Name.ToLowerInvariant() $Version
}

function Assert-Program([string]$Name, [string]$Packages) {
    if (-not (Get-Command $Name -CommandType Application -ErrorAction Ignore)) { throw "This task needs $Name. On Debian: apt-get install --no-install-recommends $Packages" }
}

# Prints the closing line for some logs of Pester and xunit, and fails unless each has ended with every test passed.
function Assert-TestLog([string[]]$Path) {
    $passed = $failed = $skipped = 0
    foreach ($log in $Path) {
        $text = [IO.File]::Exists($log) ? [IO.File]::ReadAllText($log) : ''
        if ($text -match '(?m)^(\d+) passed, (\d+) failed, (\d+) skipped') {
            $passed += [int]$Matches[1]; $failed += [int]$Matches[2]; $skipped += [int]$Matches[3]
        }
        elseif ($text -match 'Total: +(\d+), Errors: +(\d+), Failed: +(\d+), Skipped: +(\d+)') {
            $passed += [int]$Matches[1] - $Matches[3] - $Matches[4]; $failed += [int]$Matches[2] + $Matches[3]; $skipped += [int]$Matches[4]
        }
        else {
            Write-Warning "$log has no result: the run crashed or was out of time."
            $failed++
        }
    }
    "$passed passed, $failed failed, $skipped skipped"
    if ($failed -gt 0 -or $passed -eq 0) { exit 1 }
}
