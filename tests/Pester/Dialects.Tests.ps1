BeforeAll {
    . $PSScriptRoot/Common.ps1
    . $PSScriptRoot/Loading.ps1
}

Describe 'A file' {
    BeforeEach { $db = Enter-Database }
    AfterEach { Exit-Database $db }

    It 'loads without a word: <Text>' -ForEach @(
        @{ Text = 'state,2022\nOhio,11756058\nIowa,3200517'; Names = 'state,2022'; Rows = 'Ohio,11756058 Iowa,3200517' }
        @{ Text = 'Land,1/22/20,1/23/20\na,1,2'; Names = 'Land,1/22/20,1/23/20'; Rows = 'a,1,2' }
        @{ Text = 'Run,10,20,50\na,7,3,9'; Names = 'Run,10,20,50'; Rows = 'a,7,3,9' }
        @{ Text = 'Id,Addr,Ram\n1,"a, b\nc, d",2'; Names = 'Id,Addr,Ram'; Rows = "1,a, b`nc, d,2" }
        @{ Text = 'Addr1,Addr2\nHigh St,Oslo'; Names = 'Addr1,Addr2'; Rows = 'High St,Oslo' }
        @{ Text = '#,Name\n#x,a\ny,b'; Names = '#,Name'; Rows = '#x,a y,b' }
        @{ Text = '#Color\n#ff0000\nred'; Names = '#Color'; Rows = '#ff0000 red' }
        @{ Text = 'Name,Site,Owner,Note\na,,,\nb,x,y,z\nc,x,y,z'; Names = 'Name,Site,Owner,Note'; Rows = 'a,,, b,x,y,z c,x,y,z' }
        @{ Text = 'Note\nx\ny;z\np;q'; Names = 'Note'; Rows = 'x y;z p;q'; With = @{ Delimiter = ',' } }
        @{ Text = 'Id,Note\n1,"say \\"hi\\", C:\\x\\\\"'; Names = 'Id,Note'; Rows = '1,say "hi", C:\x\'; With = @{ Escape = '\' } }
    ) {
        $load = Import-Text $Text $_['With']
        $load.Warning | Should -BeNullOrEmpty
        $load.Names, $load.Rows | Should -BeExactly $Names, $Rows
    }

    It 'takes no line break in a header cell for an empty line below a title' {
        $load = Import-Text 'Name:,"Main\nsite"\nweb,oslo\ndb,bergen'
        $load.Warning | Should -BeNullOrEmpty
        $load.Rows | Should -BeExactly 'web,oslo db,bergen'
    }

    It 'takes no header for a title that names the columns of its table behind an escape' {
        Add-RdbRecord T ([ordered]@{ 'Name:' = 'web'; '@Site' = 'oslo'; Os = 'x' }), ([ordered]@{ 'Name:' = 'db'; '@Site' = 'bergen'; Os = 'y' }) -Create
        Export-RdbCsv T t.csv
        (Import-RdbCsv t.csv T).Added | Should -Be 2
    }

    It 'loads with one warning: <Text>' -ForEach @(
        @{ Text = 'Disk report\nMade 25 April\n\nName,Size,Site\na,1,x\nb,2,y'; Says = 'lines 1 to 3*-SkipLines 3'; Names = 'Name,Size,Site'; Rows = 'a,1,x b,2,y' }
        @{ Text = 'Report\nfor\nyou\nHost;Ram\na;1'; Says = '-SkipLines 3'; Names = 'Host,Ram'; Rows = 'a,1' }
        @{ Text = 'Host report,,\nExported:,2025-04-25,\nName,Ram,Os\na,1,x\nb,2,y'; Says = '-SkipLines 2'; Names = 'Name,Ram,Os'; Rows = 'a,1,x b,2,y' }
        @{ Text = 'Account,12345\nPeriod,April\n\nDay,Text,Sum\n1,x,5\n2,y,6'; Says = '-SkipLines 3'; Names = 'Day,Text,Sum'; Rows = '1,x,5 2,y,6' }
        @{ Text = '# made, by "x\n#\nTag,Ram\na,1'; Says = 'comments*-SkipLines 2'; Names = 'Tag,Ram'; Rows = 'a,1' }
        @{ Text = '# made by x\n#Tag,Ram\na,1'; Says = '-SkipLines 1'; Names = '#Tag,Ram'; Rows = 'a,1' }
        @{ Text = 'Tag,Ram\na,1\n# retired\nb,2'; Says = 'line 3*comment'; Names = 'Tag,Ram'; Rows = 'a,1 b,2' }
        @{ Text = 'Name,Site,Owner,\nd,e,f,\ng,h,i,note\nk,l,m,'; Says = 'H4'; Names = 'Name,Site,Owner,H4'; Rows = 'd,e,f, g,h,i,note k,l,m,' }
        @{ Text = 'Level,When,Source,Event ID,Task\nError,2025-04-25,Disk,7,None,"Bad\nblock"\nError,2025-04-25,Disk,7,None,'; Says = 'H6'; Names = 'Level,When,Source,Event ID,Task,H6' }
        @{ Text = 'web01,16,2025-04-25\nweb02,8,2025-04-24'; Says = 'looks like a record*-Header' }
        @{ Text = 'web01,,\nweb02,10.0.0.2,16\ndb01,10.0.0.3,32'; Says = 'looks like a record*-Header.' }
        @{ Text = 'Name,Site,Ram\na,oslo,1\nb,",2\nc,",3'; Says = 'line 3*-NoQuote' }
        @{ Text = '"Task","Run"\r\n"A",""C:\\a b\\x.exe" /a,b"\r\n"B","say "hi""'; Says = 'line 2*not doubled'; Rows = 'A,"C:\a b\x.exe" /a,b B,say "hi"' }
        @{ Text = 'Task,Ram,State\na,1,x\nTask,Ram,State\nb,2,y'; Says = 'line 3 repeats the header*skipped'; Rows = 'a,1,x b,2,y' }
        @{ Text = 'key,value\nkey,value'; Says = 'repeats the header*record'; Rows = 'key,value' }
        @{ Text = "\t\tActivity Log\n\n$('10\tA lease.\n' * 30)\nID,Date,Time,Text,Address\n10,2025-04-25,00:01,Assign,10.0.0.1"; Says = '-SkipLines 33'; Names = 'ID,Date,Time,Text,Address' }
        @{ Text = 'web01,oslo\nweb02,bergen'; Says = '-Header' }
        @{ Text = 'Lee,lee@example.org\nAnn,ann@example.org'; Says = '-Header' }
        @{ Text = 'db,10.0.0.1\nproxy,10.0.0.2'; Says = '-Header' }
        @{ Text = 'Id\tSize\n1\t"big\n2\t5"\n3\tx'; Says = 'line 2*-NoQuote' }
    ) {
        $load = Import-Text $Text
        $load.Warning.Count | Should -Be 1
        $load.Warning | Should -BeLike "*$Says*"
        if ($_['Names']) { $load.Names | Should -BeExactly $Names }
        if ($_['Rows']) { $load.Rows | Should -BeExactly $Rows }
    }

    It 'loads whole and without a word when the advice is followed: <Text>' -ForEach @(
        @{ Text = 'Disk report\n\nName,Size\na,1\nb,2'; Rows = 'a,1 b,2' }
        @{ Text = 'Contacts\nFirst,Last,Town\na,b,c\nd,e,f'; Rows = 'a,b,c d,e,f' }
        @{ Text = 'Id,Note\n1,"say \\"hi\\""'; Rows = '1,say "hi"' }
        @{ Text = 'Id\tNote\n1\t"big\n2\tx'; Rows = '1,"big 2,x' }
        @{ Text = 'Id\tNote\n1\t"a" b\n2\tx'; Rows = '1,"a" b 2,x' }
        @{ Text = 'Id,Note\n1\n2,x'; Rows = '1,null 2,x' }
    ) {
        (Import-AsAdvised $Text).Rows | Should -BeExactly $Rows
    }

    It 'keeps every record when it has no header, or too short a one, and the advice is followed' {
        (Import-Text 'web01,16\nweb02,8' @{ Header = 'a', 'b' }).Rows | Should -Be 'web01,16 web02,8'
        Assert-Error MalformedCsv '-Header, and -SkipLines 1 -AllowShortRow' { Import-Text 'a,b\n1,2\n3,4,x' }
        (Import-Text 'a,b\n1,2\n3,4,x' @{ Header = 'a', 'b', 'c'; SkipLines = 1; AllowShortRow = $true }).Rows | Should -Be '1,2,null 3,4,x'
    }

    It 'is warned of beside a file of another culture' {
        Set-File de.csv 'Host;Seen\na;25.04.2025'
        Set-File us.csv 'Host,Seen\nc,03/04/2025'
        "$(Import-RdbCsv de.csv, us.csv T 3>&1)" | Should -BeLike "us.csv and de.csv*'03/04/2025'*one at a time*"
    }

    It 'has its overlong names shortened, the same way each time' {
        $text = "$('n' * 300)a,$('n' * 300)b\nx,y"
        $load = Import-Text $text
        $load.Warning | Should -BeLike '*shortened*'
        $load.Names -split ',' | ForEach-Object Length | Should -Be 256, 256
        Import-Csv t.csv | Add-RdbRecord $load.Table -WarningVariable warning -WarningAction SilentlyContinue
        "$warning" | Should -BeLike '*shortened*'
        Get-Row $load.Table | Should -Be 'x,y x,y'
    }

    It 'is named for what it is: <Says>' -ForEach @(
        @{ Text = 'PK\u0003\u0004\u00FF'; Says = 'workbook' }, @{ Text = '\u00D0\u00CF\u0011\u00E0\u00A1'; Says = 'older*workbook' }
        @{ Text = '<?xml version="1.0"?>\n<Workbook/>'; Says = 'XML' }, @{ Text = 'ElfFile\u0000'; Says = 'event log' }
    ) {
        Assert-Error MalformedCsv $Says { Import-Text $Text -Page 28591 }
    }
}

Describe 'A W3C log' {
    BeforeEach { $db = Enter-Database }
    AfterEach { Exit-Database $db }

    It 'loads by its fields: <Name>' -ForEach @(
        @{ Name = 'IIS'; Text = '#Software: Microsoft Internet Information Services 10.0\r\n#Fields: date cs-username sc-status\r\n2025-04-25 - 200\r\n#Date: 2025-04-26\r\n#Fields: date cs-username sc-status\r\n2025-04-26 ann 404 \r\n\u0000\u0000' }
        @{ Name = 'tabs under names with spaces'; Text = '#Version: 1.0\n#Fields: date cs-username sc-status\n2025-04-25\t-\t200\n2025-04-26\tann\t404' }
        @{ Name = 'commas'; Text = '#Software: x\n#Fields: date,cs-username,sc-status\n2025-04-25,-,200\n2025-04-26,"ann",404' }
        @{ Name = 'names above the directives too'; Text = 'date,cs-username,sc-status\n#Software: x\n#Fields: date,cs-username,sc-status\n2025-04-25,-,200\n2025-04-26,ann,404' }
        @{ Name = 'quoted cells'; Text = '#Fields: date cs-username sc-status\n\n2025-04-25 - 200\n2025-04-26 "ann" 404\n#End' }
        @{ Name = 'fields that change their order'; Text = '#Fields: date cs-username sc-status\n2025-04-25 - 200\n#Fields: sc-status date cs-username\n404 2025-04-26 ann' }
    ) {
        $load = Import-Text $Text
        $load.Warning | Should -BeNullOrEmpty
        $load.Names, $load.Types, $load.Rows | Should -BeExactly 'date,cs-username,sc-status', 'datetime,string,long', '04/25/2025 00:00:00,null,200 04/26/2025 00:00:00,ann,404'
        Compare-RdbRecord $load.Table -Path t.csv -Key date | Should -BeNullOrEmpty
    }

    It 'gains the fields that come later, and keeps the quotes that a client sent' {
        (Import-Text '#Software: Microsoft HTTP API 2.0\n#Fields: a b\nx "y\n#Fields: a c\nz "w').Rows | Should -BeExactly 'x,"y,null z,null,"w'
    }
}

Describe 'A file that is not UTF-8' {
    BeforeEach { $db = Enter-Database }
    AfterEach { Exit-Database $db }

    It 'loads with a warning where code pages agree, however late that shows' {
        $text = 'M\u00FCller \u201CRen\u00E9\u201D Gr\u00F6\u00DFe cr\u00E9\u00E9'
        $load = Import-Text "Who\n$('x\n' * 50000)$text" -Page 1252
        $load.Warning | Should -BeLike '*line 50002*-Encoding 1252*'
        $load.Warning.Count | Should -Be 1
        (Get-RdbRecord $load.Table -Where { $_.Who -ne 'x' }).Who | Should -BeExactly ([regex]::Unescape($text))
    }

    It 'shows the line in each code page where they differ' {
        Assert-Error MalformedCsv ([regex]::Unescape('line 3*S\u00F8ren*-Encoding 1252*S\u0159ren*-Encoding 1250')) { Import-Text 'Who\nM\u00FCller\nS\u00F8ren' -Page 1252 }
    }

    It 'is not taken for Western in code page <Page>' -ForEach @(
        @{ Page = 850; Text = 'K\u00F6ln' }, @{ Page = 850; Text = 'Ren\u00E9' }, @{ Page = 1251; Text = '\u043D\u0434' }, @{ Page = 10000; Text = 'Ren\u00E9' }
    ) {
        Assert-Error MalformedCsv '-Encoding' { Import-Text "Who\n$Text" -Page $Page }
    }

    It 'takes its code page from -Culture <Culture>, which leaves UTF-8 alone' -ForEach @(
        @{ Culture = 'nb-NO'; Page = 1252; Text = 'S\u00F8ren' }, @{ Culture = 'cs-CZ'; Page = 1250; Text = 'Dvo\u0159\u00E1k' }
        @{ Culture = 'ru-RU'; Page = 1251; Text = '\u0434\u0430' }, @{ Culture = 'ja-JP'; Page = 932; Text = '\u65E5\u8868' }
    ) {
        foreach ($each in $Page, 65001) {
            $load = Import-Text "Who\n$Text" @{ Culture = $Culture } -Page $each
            $load.Warning | Should -BeNullOrEmpty
            $load.Rows | Should -BeExactly ([regex]::Unescape($Text))
        }
    }

    It 'is read by -Encoding Default as either edition of PowerShell writes it' {
        foreach ($page in 1252, 65001) {
            Use-Culture en-US { (Import-Text 'Who\nS\u00F8ren' @{ Encoding = 'Default' } -Page $page).Rows } | Should -BeExactly "S$([char]0xF8)ren"
        }
    }

    It 'is refused if it is partly UTF-8' {
        Assert-Error MalformedCsv 'line 2' { Import-Text 'Who\nM\u00FCller\nM\u00C3\u00BCller' @{ Culture = 'de-DE' } -Page 1252 }
    }
}

Describe 'Rows from Import-Csv' {
    BeforeEach { $db = Enter-Database }
    AfterEach { Exit-Database $db }

    It 'get one warning if it misread <Text>' -ForEach @(
        @{ Text = 'Name;Ram\na;1\nb;2'; Says = 'Import-RdbCsv*-Delimiter' }
        @{ Text = '"Name"\t"Ram"\n"a"\t"1"'; Says = 'Import-RdbCsv*-Delimiter' }
        @{ Text = 'Name,Ram\nM\u00FCller,1\nS\u00F8ren,2'; Says = 'row 1*Import-RdbCsv*-Encoding' }
        @{ Text = 'web01,16\nweb02,8'; Says = '-Header' }
    ) {
        Set-File t.csv $Text ([Text.Encoding]::GetEncoding(1252))
        Import-Csv t.csv -Encoding UTF8 | Add-RdbRecord T -Create -WarningVariable warning -WarningAction SilentlyContinue
        $warning.Count | Should -Be 1
        "$warning" | Should -BeLike "*$Says*"
    }
}

Describe 'A report with a title and no rows' {
    BeforeEach { $db = Enter-Database }
    AfterEach { Exit-Database $db }

    It 'makes an empty table: <Text>' -ForEach @(
        @{ Text = 'Host report\nMade by cron\nAll sites\nName,Site,Ram\n'; Names = 'Name,Site,Ram' }
        @{ Text = 'Host report\nMade by cron\nAll sites\nRechner;Ort;Speicher'; Names = 'Rechner,Ort,Speicher' }
        @{ Text = 'Hosts,,\nExported:,2025-04-25,\nAll sites,,\nName,Site,Ram\n'; Names = 'Name,Site,Ram' }
        @{ Text = 'Hosts\n\nRechner,Ort\n'; Names = 'Rechner,Ort' }
    ) {
        $load = Import-Text $Text

        $load.Names, $load.Rows | Should -Be $Names, ''
        $load.Warning | Should -BeLike '*skipped as a title*'
    }

    It 'adds nothing to the table whose columns its last line names' {
        New-RdbTable T ([ordered]@{ Rechner = 'string'; Ort = 'string' })
        Set-File t.csv 'Hosts\nnightly\nall\nRechner;Ort\n'

        $null = Import-RdbCsv t.csv T -WarningAction SilentlyContinue

        Get-Row T | Should -Be ''
    }

    It 'is not seen in a list whose last row has a comma: <_>' -ForEach 'Name\nweb01\nweb02\nhost,server', 'Full name\nAnn Lee\nSmith,John' {
        Assert-Error MalformedCsv 'the row has 2 cells' { Import-Text $_ }
    }
}

Describe 'Several files with the same doubt' {
    BeforeEach { $db = Enter-Database }
    AfterEach { Exit-Database $db }

    It 'give one warning that lists them: <Says>' -ForEach @(
        @{ Text = 'Host report\n\nName,Ram\nweb01,16'; Says = 'skipped as a title' }
        @{ Text = 'web01,16,2025-04-25\nweb02,8,2025-04-24'; Says = 'looks like a record' }
        @{ Text = 'Name,Name,Name,,Ram\na,b,c,d,16'; Says = 'repeated' }
        @{ Text = 'Name,Site\nweb01,K\u00F6ln'; Says = 'not UTF-8' }
    ) {
        'a.csv', 'b.csv', 'c.csv' | ForEach-Object { Set-File $_ $Text ([Text.Encoding]::GetEncoding(1252)) }

        $null = Import-RdbCsv a.csv, b.csv, c.csv T -WarningVariable warnings -WarningAction SilentlyContinue

        $warnings | Should -HaveCount 1
        "$warnings" | Should -BeLike "a.csv*$Says*The same goes for b.csv, c.csv."
    }
}

Describe 'Times in an unusual form' {
    BeforeEach { $db = Enter-Database }
    AfterEach { Exit-Database $db }

    It 'stay text, with a warning whose -DateFormat reads them: <_>' -ForEach @(
        'Jan 5, 2021 10:24:08 MST|Jul 15, 2021 9:00:00 MDT'
        'Tue Jan  5 10:24:08 CET 2021|Fri Jan 15 10:24:08 CET 2021'
        'Tue Jan  5 10:24:08 2021'
        'Tue 05 Jan 2021 10:24:08 AM EST'
        '2021-01-05 10:24:08.123 CEST'
        '2021-01-05 10:24:08 +0000 UTC'
        '05/01/2021 10:24:08 BST|25/01/2021 10:24:08 BST'
        '1/5/2021 10:24:08 AM PST'
        '05/Jan/2021:10:24:08 +0100'
        'January 5, 2021 at 10:24:08 AM'
        'Tue Jan 05 2021 10:24:08 GMT+0100 (Central European Standard Time)'
        '20210105T102408Z'
        '20210105102408.0Z'
    ) {
        $text = 'Name,At' + -join ($_.Split('|') | ForEach-Object { "\na,`"$_`"" })

        $load = Import-Text $text
        $formats = [regex]::Matches(("$($load.Warning)" -split ' if the month')[0], "(?<=-DateFormat |', )'(.+?)'") | ForEach-Object { $_.Groups[1].Value }
        $advised = Import-Text $text @{ DateFormat = $formats }

        $load.Types | Should -Be 'string,string'
        $load.Warning | Should -BeLike '*looks like a date*'
        $advised.Warning | Should -BeNullOrEmpty
        (Get-RdbRecord $advised.Table -First 1).At.ToString('s') | Should -Be '2021-01-05T10:24:08'
    }

    It 'are not seen in <_>' -ForEach '2021-01-05 10:24:08 START', '2021-01-05 10:24 disk full', 'Mon 10:00-12:00 CET', 'May 2021 10:24 EST', '00:11:22:33:44:55', '2001:db8::10:24' {
        $load = Import-Text "Name,At\na,$_\nb,$_"

        $load.Warning | Should -BeNullOrEmpty
    }
}
