# Flips one bit in a page of a table's file. Page -1 is the file's header.
function Set-Damage([string]$File, [int]$Page) {
    $path = Join-Path $PWD.ProviderPath $File
    $bytes = [IO.File]::ReadAllBytes($path)
    $at = ($Page + 1) * 4096 + 300
    $bytes[$at] = $bytes[$at] -bxor 1
    [IO.File]::WriteAllBytes($path, $bytes)
}

function Get-Fingerprint([string]$Folder) { (Get-ChildItem $Folder -Exclude *.lock | Get-FileHash).Hash }
