# The folders in which PowerShell looks for the user's modules. On Windows, each edition has its own.
function Get-UserModuleFolder(
    [bool]$OnWindows = [Environment]::OSVersion.Platform -eq 'Win32NT',
    [string]$Documents = [Environment]::GetFolderPath('MyDocuments', 'DoNotVerify'),
    [string]$LocalData = [Environment]::GetFolderPath('LocalApplicationData', 'DoNotVerify')
) {
    if ($OnWindows) { 'PowerShell', 'WindowsPowerShell' | ForEach-Object { [IO.Path]::Combine($Documents, $_, 'Modules') } }
    else { [IO.Path]::Combine($LocalData, 'powershell', 'Modules') }
}
