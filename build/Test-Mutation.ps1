# Shows that the durability tests can fail: takes out one safeguard at a time, in a copy of the source, and expects them to go red.
param([Parameter(Mandatory)][string]$Scratch)

$ErrorActionPreference = 'Stop'
$root = Split-Path $PSScriptRoot
$mutants = @(
    @{ Name = 'the sync of a commit'; Tests = 'PowerLoss'; File = 'Log/LogWriter.cs'; Find = '(?<=WritePending\(\);\s+)log\.Sync\(\);' }
    @{ Name = 'the sync of pages that bypass the log'; Tests = 'PowerLoss'; File = 'DirectWrites.cs'; Find = '(?<=loan\.File\.)Sync\(\)'; Put = 'ToString()' }
    @{ Name = 'the rewriting of an unsynced commit'; Tests = 'LogTests'; File = 'WriteTransaction.cs'; Find = '_folder\.Writer\.SecureLastCommit\(Snapshot\.Index\);' }
    @{ Name = 'the sync of a checkpoint'; Tests = 'PowerLoss'; File = 'Log/Checkpoint.cs'; Find = 'file\.Sync\(\);' }
    @{ Name = 'the sync of the folder'; Tests = 'PowerLoss'; File = 'WriteTransaction.cs'; Find = 'if \(_files\.Created\.Count > 0\)\s+_folder\.Files\.Sync\(\);' }
    @{ Name = 'the checksum test, for torn writes'; Tests = 'PowerLoss'; File = 'Page.cs'; Find = '(?<=StoredChecksum\(page\) == )Checksum\.OfPage\(page, databaseId, address\)'; Put = 'StoredChecksum(page)' }
    @{ Name = 'the checksum test, for damage'; Tests = 'DamageTests'; File = 'Page.cs'; Find = '(?<=StoredChecksum\(page\) == )Checksum\.OfPage\(page, databaseId, address\)'; Put = 'StoredChecksum(page)' }
    @{ Name = 'the undoing of a failed commit'; Tests = 'FailingDisk'; File = 'WriteTransaction.cs'; Find = 'log\.Abandon\(\);' }
    @{ Name = 'the proof that the folder is in place'; Tests = 'RestoreTests'; File = 'OpenFolder.cs'; Find = '!log\.IsInPlace \|\| ' }
)

foreach ($file in git -C $root ls-files --cached --others --exclude-standard) {
    $copy = Join-Path $Scratch $file
    $null = [IO.Directory]::CreateDirectory((Split-Path $copy))
    Copy-Item -LiteralPath (Join-Path $root $file) -Destination $copy
}

foreach ($mutant in $mutants) {
    $path = Join-Path $Scratch src/Engine/Embedded/Storage $mutant.File
    $original = [IO.File]::ReadAllText($path)
    if ([regex]::Count($original, $mutant.Find) -ne 1) { throw "$($mutant.File) no longer has exactly one place for $($mutant.Name)." }
    [IO.File]::WriteAllText($path, ($original -creplace $mutant.Find, $mutant.Put))
    $report = dotnet test $Scratch/tests/Unit -c Release --nologo --filter $mutant.Tests -p:TreatWarningsAsErrors=false
    [IO.File]::WriteAllText($path, $original)
    if (-not ($report -match '^Failed!')) { throw "Without $($mutant.Name), the $($mutant.Tests) tests did not fail:`n$($report -join "`n")" }
    "Red as it should be without $($mutant.Name)."
}
