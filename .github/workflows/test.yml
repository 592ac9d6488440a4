name: Test

on: [push, pull_request]

permissions:
  contents: read

jobs:
  powershell-7:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - run: dotnet tool exec --yes PowerShell@7.6.10 -- build.ps1 Test
      - run: dotnet tool exec --yes PowerShell@7.6.10 -- build.ps1 Lint

  postgresql:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - run: sudo apt-get update && sudo apt-get install --yes --no-install-recommends postgresql pgbouncer
      - run: dotnet tool exec --yes PowerShell@7.6.10 -- build.ps1 TestPostgres

  windows-powershell:
    runs-on: windows-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - run: dotnet tool exec --yes PowerShell@7.6.10 -- build.ps1 Build
      - run: dotnet restore tests/Unit
      - shell: powershell
        run: ./build/Invoke-Pester.ps1 -Module PSRecordDb.psd1 -Path tests/Pester
