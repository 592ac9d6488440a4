BeforeAll {
    . $PSScriptRoot/../Pester/Common.ps1

    function Assert-MainJob([string]$Modules) {
        $job = {
            Import-Csv hosts.csv | Add-RdbRecord Hosts -Database ./db -Create -PrimaryKey Name
            Get-RdbRecord Hosts -Database ./db -Where { $_.RamGB -lt 16 } | Remove-RdbRecord
            (Get-RdbTable Hosts -Database ./db).RecordCount
            (Get-Help Get-RdbRecord).Synopsis
            (Get-Module PSRecordDb).ModuleBase
        }
        $count, $synopsis, $base = Invoke-Child "$job" @{ PSModulePath = $Modules } ''
        $count, $synopsis | Should -Be '4', 'Gets records from a table.'
        $base | Should -BeLike "$Modules*"
        'LICENSE', 'THIRD-PARTY-NOTICES.md', 'bin/netstandard2.0/System.Memory.dll' | ForEach-Object { Join-Path $base $_ | Should -Exist }
    }
}

Describe 'Installing' {
    BeforeEach {
        Push-Location -LiteralPath (New-Folder)
        Copy-Item $root/examples/hosts.csv .
    }

    AfterEach { Pop-Location }

    It 'works from a clone, and from its package through a repository' {
        git clone --quiet ([uri]::new($root, 'Absolute').AbsoluteUri) clone
        Invoke-PowerShell clone/build.ps1 Install -Destination ./installed | Out-Null
        Assert-MainJob "$PWD/installed"

        Invoke-PowerShell clone/build.ps1 Package | Out-Null
        $null = New-Item repository, profile, modules -ItemType Directory
        Remove-Item db -Recurse
        $publish = {
            $name = "PSRecordDbTest$PID"
            Register-PSResourceRepository $name -Uri "$PWD/repository" -Trusted
            try {
                Publish-PSResource -NupkgPath (Get-Item clone/out/PSRecordDb.*.nupkg).FullName -Repository $name
                Save-PSResource PSRecordDb -Repository $name -Path modules
            }
            finally { Unregister-PSResourceRepository $name }
        }
        Invoke-Child "$publish" @{ XDG_DATA_HOME = "$PWD/profile" } ''
        Assert-MainJob "$PWD/modules"
    }
}
