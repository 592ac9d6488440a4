enum ZooLevel { Low; High }
class ZooServer {
    [string]$Name
    [int]$Ram
    [ZooLevel]$Level
    [string]$Build
    hidden [string]$Secret = 'hidden'
}

# Like a SID, it has properties that lead on and on, and a text that says it all.
class ZooSid {
    [string]$Value
    [ZooSid]$Domain
    ZooSid([string]$Value) { $this.Value, $this.Domain = $Value, $this }
    [string] ToString() { return $this.Value }
}

# Rows of the kinds that admins pipe, each with a Name. Every call gives the same values.
function Get-Zoo([string]$Folder) {
    $data = [Data.DataTable]::new()
    $null = $data.Columns.Add('Name'), $data.Columns.Add('Size', [int]), $data.Columns.Add('Code'), $data.Columns.Add('None', [datetime])
    $null = $data.Rows.Add('a', 1, '007'), $data.Rows.Add('b', [DBNull]::Value, '008')
    $oldest = Get-Process | Where-Object StartTime | Sort-Object StartTime, Id | Select-Object -First 1
    [ordered]@{
        Files           = @(Get-ChildItem -LiteralPath $Folder -File | Select-Object Name, Length, Directory, Attributes, LastWriteTime, PSDrive, BaseName)
        'Whole files'   = @(Get-ChildItem -LiteralPath $Folder -File)
        Processes       = @($oldest | Select-Object Name, Id, PriorityClass, @{ Name = 'Self'; Expression = { $_ } })
        DataRows        = @($data.Rows)
        'Added members' = @($data.Copy().Rows | Add-Member Server sql1 -PassThru | Add-Member ScriptProperty Twice { $this.Name * 2 } -PassThru)
        XML             = ([xml]'<R><I Name="a" port="80"><d>x</d></I><I Name="b" port="443"><d>y</d></I></R>').R.I
        JSON            = '[{"Name":"a","N":1,"R":1.5,"On":true,"Tags":["x","y"],"Os":{"v":1},"At":"2025-04-25T12:00:00Z"},{"Name":"b","N":9223372036854775808,"R":2,"On":null,"Tags":[],"Os":null,"At":null}]' | ConvertFrom-Json
        Hashtables      = [ordered]@{ Name = 'a'; Size = [uint64]5; Up = [timespan]'1.02:00:00'; More = @{ x = 1 } }, [ordered]@{ Name = 'b'; Size = [byte]1; Up = [timespan]0; More = @{} }
        Classes         = [ZooServer]@{ Name = 'a'; Ram = 8; Level = 'High'; Build = '010' }, [ZooServer]@{ Name = 'b'; Build = '011' }
        CSV             = 'Name,Ram,Badge', 'a,8,00417', 'b,16,1' | ConvertFrom-Csv
        Scalars         = @([pscustomobject]@{
                Name = 'a'; Sid = [ZooSid]::new('S-1-5-21'); Day = [DayOfWeek]::Friday; Flags = [IO.FileAttributes]'Hidden, System'; Version = [version]'7.10'
                Ip = [ipaddress]'10.0.0.1'; Uri = [uri]'https://example.org/a'; Guid = [guid]::Empty; Float = [float]0.1; Big = [bigint]5; Char = [char]'x'
                Culture = [cultureinfo]'nb-NO'; Mail = [mailaddress]'a@example.org'; Bytes = [byte[]](1, 2); Offset = [datetimeoffset]'2025-04-25T12:00:00+05:45'
            })
    }
}
