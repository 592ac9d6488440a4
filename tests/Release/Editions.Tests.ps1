BeforeAll { . $PSScriptRoot/../Pester/Common.ps1 }

Describe 'The two builds' {
    It 'give the same answers on a database written by <Writer>' -ForEach @(@{ Writer = 'net8.0' }, @{ Writer = 'netstandard2.0' }) {
        $builds = @{ 'net8.0' = $module; 'netstandard2.0' = "$root/out/netstandard2.0/PSRecordDb/PSRecordDb.psd1" }
        $folder = New-Folder
        Invoke-Child "& '$root/tests/fixtures/New-Fixture.ps1' '$folder/db'" @{} $builds[$Writer]
        $questions = {
            [PSRecordDb.RdbDatabase].Assembly.CustomAttributes.Where({ $_.AttributeType.Name -eq 'TargetFrameworkAttribute' }).ConstructorArguments.Value
            (Test-RdbDatabase).IsValid
            Get-RdbTable | ForEach-Object { Get-RdbRecord $_.Name | ConvertTo-Json -Depth 9 -Compress }
            Get-RdbRecord Host { $_.Note -like 'NNNN*' } -OrderBy Id -Descending -First 3 | ConvertTo-Json -Compress
        }
        $modern, $portable = 'net8.0', 'netstandard2.0' | ForEach-Object { , (Invoke-Child "`$null = Open-RdbDatabase '$folder/db'; $questions" @{} $builds[$_]) }
        $modern[0, 1] + $portable[0] | Should -Be '.NETCoreApp,Version=v8.0', 'True', '.NETStandard,Version=v2.0'
        $portable[1..5] | Should -BeExactly $modern[1..5]
    }
}
