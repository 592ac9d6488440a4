#Requires -Modules PSRecordDb
# A queue of jobs that any number of workers share, in runspaces or in processes.

function Initialize-WorkQueue([Parameter(Mandatory)][object]$Database) {
    Use-RdbTransaction -Database $Database -Create {
        New-RdbTable Jobs -PrimaryKey Id -IfNotExists ([ordered]@{
                Id      = @{ Type = 'long'; Identity = $true }
                Task    = 'string'
                State   = @{ Type = 'string'; Default = 'new' }
                Worker  = 'string'
                Claimed = 'datetime'
                Claims  = @{ Type = 'int'; Default = 0 }
                Result  = 'string'
            })
        New-RdbIndex Jobs State, Id -IfNotExists
    }
}

function Add-WorkItem([Parameter(Mandatory)][object]$Database, [Parameter(Mandatory)][string[]]$Task) {
    $Task | ForEach-Object { @{ Task = $_ } } | Add-RdbRecord Jobs -Database $Database
}

# One command chooses the job and marks it, so no two workers get the same. It gives nothing if the queue is empty.
function Request-WorkItem([Parameter(Mandatory)][object]$Database, [Parameter(Mandatory)][string]$Worker) {
    $claim = @{ State = 'running'; Worker = $Worker; Claimed = [datetime]::UtcNow; Claims = { $_.Claims + 1 } }
    Set-RdbRecord Jobs -Where @{ State = 'new' } -OrderBy Id -First 1 -Set $claim -PassThru -Database $Database
}

# Fails with RecordChanged if the job has been taken from this worker meanwhile.
function Complete-WorkItem([Parameter(Mandatory)][object]$Job, [string]$Result) {
    $Job | Set-RdbRecord -Set @{ State = 'done'; Result = $Result } -IfUnchanged
}

# Puts back the jobs of workers that have died.
function Reset-WorkItem([Parameter(Mandatory)][object]$Database, [timespan]$After = '01:00') {
    $limit = [datetime]::UtcNow - $After
    Set-RdbRecord Jobs -Where { $_.State -eq 'running' -and $_.Claimed -le $limit } -Set @{ State = 'new' } -Database $Database
}
