' Generated from {{module}} by "xlsolver addin install".

Option Explicit

Private currentCall As New CellCall

{{wrappers}}
