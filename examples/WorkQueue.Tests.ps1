#Requires -Modules PSRecordDb

BeforeAll { Import-Module (Join-Path $PSScriptRoot 'WorkQueue.psm1') }

Describe 'WorkQueue' {
    BeforeEach {
        $db = Open-RdbDatabase -InMemory -NoDefault
        Initialize-WorkQueue $db
        Add-WorkItem $db 'patch web01', 'patch web02'
    }

    AfterEach { Close-RdbDatabase $db }

    It 'hands out each job once, the oldest first' {
        Initialize-WorkQueue $db
        ('w1', 'w2', 'w3' | ForEach-Object { Request-WorkItem $db $_ }).Task | Should -Be 'patch web01', 'patch web02'
    }

    It 'gives a stale job to another worker, and refuses the result of the first' {
        $slow = Request-WorkItem $db 'w1'
        Reset-WorkItem $db -After 0
        Complete-WorkItem (Request-WorkItem $db 'w2') 'ok'

        { Complete-WorkItem $slow 'late' } | Should -Throw -ErrorId 'RecordChanged,*'
        (Get-RdbRecord Jobs -Key $slow.Id -Database $db).Result | Should -Be 'ok'
    }
}
