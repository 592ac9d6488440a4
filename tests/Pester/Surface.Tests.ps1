BeforeAll {
    . $PSScriptRoot/Common.ps1

    function Get-Surface {
        foreach ($command in Get-Command -Module PSRecordDb) {
            $cmdlet = $command.ImplementingType.GetCustomAttributes([Management.Automation.CmdletAttribute], $false)[0]
            "$($command.Name)$(if ($cmdlet.SupportsShouldProcess) { " confirm $($cmdlet.ConfirmImpact)" })"
            foreach ($set in $command.ParameterSets) {
                foreach ($parameter in $set.Parameters | Where-Object Name -NotIn ([Management.Automation.Cmdlet]::CommonParameters + 'WhatIf' + 'Confirm')) {
                    $traits = @(
                        if (-not $command.Parameters[$parameter.Name].ParameterSets.ContainsKey('__AllParameterSets')) { "in $($set.Name)" }
                        if ($parameter.IsMandatory) { 'mandatory' }
                        if ($parameter.Position -ge 0) { "position $($parameter.Position)" }
                        if ($parameter.ValueFromPipeline -or $parameter.ValueFromPipelineByPropertyName) { 'piped' }

                        # ShortNames.Tests.ps1 pins the aliases that only shorten a name.
                        $names = @($parameter.Name) + $parameter.Aliases
                        $parameter.Aliases | Where-Object { -not ($names -like "${_}?*") } | ForEach-Object { "alias $_" }
                    )
                    "$($command.Name) -$($parameter.Name) $($parameter.ParameterType.Name) $traits".Trim()
                }
            }
        }
        foreach ($type in [PSRecordDb.RdbDatabase].Assembly.GetExportedTypes() | Where-Object { $_.Namespace -eq 'PSRecordDb' -and $_.Name -ne 'ModuleStart' }) {
            "type $($type.Name)"
            $type.GetProperties('Public, Instance, DeclaredOnly') | ForEach-Object { "type $($type.Name).$($_.Name) $($_.PropertyType.Name)" }
        }
        $engine = [AppDomain]::CurrentDomain.GetAssemblies() | Where-Object { $_.GetName().Name -eq 'PSRecordDb.Engine' }
        [enum]::GetNames($engine.GetType('PSRecordDb.Engine.ErrorKind')) | ForEach-Object { "error $_" }
    }
}

Describe 'The public surface' {
    # Scripts rely on every line of surface.txt. Add lines for what is new; never change or remove one.
    It 'is what surface.txt pins' {
        $null = Open-RdbDatabase -InMemory
        $pinned = Get-Content $PSScriptRoot/surface.txt

        # A parameter that took text may come to take any objects.
        $pinned = $pinned | Where-Object { $_ -notlike '* String`[`]' -or $_.Replace(' String[]', ' Object[]') -notin $pinned }

        # A parameter may gain an alias, and a command -WhatIf.
        $pinned = $pinned | Where-Object { -not ($pinned -like "$([WildcardPattern]::Escape($_)) alias *") -and "$_ confirm Medium" -notin $pinned }
        Compare-Object $pinned @(Get-Surface | Select-Object -Unique) -CaseSensitive | ForEach-Object { "$($_.SideIndicator) $($_.InputObject)" } | Should -BeNullOrEmpty
    }

    It 'is all listed in the manifest, with approved verbs and output types' {
        $cmdlets = [PSRecordDb.RdbDatabase].Assembly.GetExportedTypes() | Where-Object { $_.IsSubclassOf([Management.Automation.Cmdlet]) -and -not $_.IsAbstract }
        $commands = Get-Command -Module PSRecordDb
        $commands.Count | Should -Be $cmdlets.Count
        $commands | ForEach-Object { $_.Verb | Should -BeIn (Get-Verb).Verb; $_.OutputType | Should -Not -BeNullOrEmpty }
    }

    It 'has the version of the assemblies in the manifest' {
        (Get-Module PSRecordDb).Version.ToString() | Should -Be ([PSRecordDb.RdbDatabase].Assembly.GetName().Version.ToString(3))
    }
}
