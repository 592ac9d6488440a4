BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Get-RdbPage' -Tag Embedded {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'shows slots that tile the page' {
        $page = Get-RdbPage Hosts 0
        $page.Kind | Should -Be 'Data'
        $page.Slots.State | Should -Be 'Live', 'Live', 'Live'
        $page.Slots[1].Offset | Should -Be ($page.Slots[0].Offset + $page.Slots[0].Length)
        $page.FreeBytes | Should -Be (4088 - $page.Slots[2].Offset - $page.Slots[2].Length - 3 * 4)
    }

    It 'shows the forward of a moved record, which keeps its id and comes once' {
        $id = (Get-RdbRecord Hosts -Key a -IncludeRecordId).RecordId
        Set-RdbRecord Hosts -Key b -Set @{ Site = 'x' * 2000 }
        Set-RdbRecord Hosts -Key a -Set @{ Site = 'y' * 3000 }
        (Get-RdbPage Hosts $id.Page).Slots[$id.Slot].State | Should -Be 'Forwarded'
        (Get-RdbRecord Hosts -IncludeRecordId)[0].RecordId | Should -Be $id
        (Get-RdbRecord Hosts -RecordId $id).Site.Length | Should -Be 3000
        (Get-RdbRecord Hosts).Name | Should -Be 'a', 'b', 'c'
    }

    It 'shows a freed slot, which the next insert takes' {
        Remove-RdbRecord Hosts -Key b
        (Get-RdbPage Hosts 0).Slots.State | Should -Be 'Live', 'Free', 'Live'
        Add-RdbRecord Hosts @{ Name = 'd' }
        (Get-RdbRecord Hosts -Key d -IncludeRecordId).RecordId.Slot | Should -Be 1
    }

    It 'refuses a page that the table does not have' {
        Assert-Error InvalidValue 'no page 9' { Get-RdbPage Hosts 9 }
    }
}
