# The README's two commands, on each system that users have. This workflow has not yet run.
name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  readme:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest, ubuntu-latest]
        python: ["3.10", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: python start.py report -o report.xlsx
      # A runner has neither LibreOffice nor the outside workbooks. With CI set, their tests would fail and not skip.
      - run: CI='' python start.py test
        shell: bash
