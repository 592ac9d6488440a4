# The program and arguments that start another PowerShell like this one, which as a .NET tool has no executable of its own.
function Get-PowerShellCommand {
    $program = (Get-Process -Id $PID).Path
    if ([IO.Path]::GetFileNameWithoutExtension($program) -eq 'dotnet') { $program, (Join-Path $PSHOME 'pwsh.dll') } else { $program }
    '-NoProfile', '-NonInteractive'
}

function Invoke-Program {
    $program, $arguments = $args

    # Splatting a lone string would pass its characters.
    if ($arguments -is [string]) { $arguments = , $arguments }
    & $program @arguments
    if ($LASTEXITCODE) { throw "$args failed with exit code $LASTEXITCODE." }
}

# Runs a script in a process of its own, so that the module's files are not left loaded in this one.
function Invoke-PowerShell {
    $command = @(Get-PowerShellCommand) + '-File' + $args
    Invoke-Program @command
}

# Runs programs at the same time, each given with its arguments, and prints their output one after another.
function Invoke-SideBySide([object[]]$Commands) {
    $running = foreach ($command in $Commands) {
        $program, $arguments = $command
        $start = [Diagnostics.ProcessStartInfo]::new($program, [string[]]$arguments)
        $start.RedirectStandardOutput = $true
        $process = [Diagnostics.Process]::Start($start)
        @{ Command = $command; Process = $process; Output = $process.StandardOutput.ReadToEndAsync() }
    }
    foreach ($each in $running) { $each.Process.WaitForExit(); $each.Output.Result }
    foreach ($each in $running) { if ($each.Process.ExitCode) { throw "$($each.Command) failed with exit code $($each.Process.ExitCode)." } }
}
