# Windows PowerShell runs this before it loads the module, which it could not do on an older .NET Framework.
# It runs in the caller's scope, so it leaves no variable behind. 461308 is the release number of 4.7.1.
# ForEach-Object is given a block, because with a property name it obeys -WhatIf and gives nothing.
if ([int](Get-ItemProperty 'HKLM:\SOFTWARE\Microsoft\NET Framework Setup\NDP\v4\Full' -ErrorAction Ignore | ForEach-Object { $_.Release }) -lt 461308) {
    throw 'In Windows PowerShell, PSRecordDb needs .NET Framework 4.7.1 or later. Install .NET Framework 4.8, or use PowerShell 7.4 or later.'
}
