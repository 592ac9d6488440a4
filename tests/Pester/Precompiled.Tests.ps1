BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Precompiled code' -Tag Slow {
    It 'is used only while it is of the same build as the plain code' {
        $source = Split-Path $module
        if ($PSEdition -ne 'Core') { Set-ItResult -Skipped -Because 'Windows PowerShell has none' }
        $name = "net$([Environment]::Version.Major)-$([Runtime.InteropServices.RuntimeInformation]::RuntimeIdentifier)"
        if (-not (Test-Path -LiteralPath $source/bin/$name)) { Set-ItResult -Skipped -Because 'there is none for this host' }
        $copy = New-Folder
        Get-ChildItem -LiteralPath $source | Where-Object Name -Match '^(bin|PSRecordDb\..*ps.*)$' | Copy-Item -Destination $copy -Recurse
        Copy-Item -LiteralPath $copy/bin/netstandard2.0/PSRecordDb.Engine.dll -Destination $copy/bin/$name

        $loaded = Invoke-Child '[PSRecordDb.RdbDatabase].Assembly.Location' -Manifest $copy/PSRecordDb.psd1

        $loaded | Should -BeLike '*net8.0*'
        [PSRecordDb.RdbDatabase].Assembly.Location | Should -BeLike "*$name*"
    }
}
