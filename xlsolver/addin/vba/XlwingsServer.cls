' Starts the add-in's own Python through the xlwings DLL, and calls it.
' This is a class because a formula in any workbook can call what a standard module holds.
'
{{licence}}

Option Explicit

#If Win64 Then
Private Const DLL_NAME As String = "xlwings64-{{version}}.dll"
Private {{declaration64}}
#Else
Private Const DLL_NAME As String = "xlwings32-{{version}}.dll"
Private {{declaration32}}
#End If
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr

Private Const SECONDS_BETWEEN_TRIES As Long = 30

Private startCommand As String
Private lastFailure As String
Private nextTry As Date

' The workbook is not passed on: xlwings would look through it for sheets of Python code.
Public Function CallFunction(ByVal functionName As String, ByVal values As Variant) As Variant
    ' The brackets pass by value, so that the values are not sent back with the result.
    CallFunction = XLPy().CallUDF(Setting("UDF Modules"), (functionName), (values))
End Function

' The DLL keeps one server for each command line, under a random id, and restarts it if it has died.
Private Function XLPy() As Object
    Dim server As Variant
    ' After a failure, the other cells of a recalculation do not each wait for Python.
    If Now < nextTry Then Err.Raise vbObjectError + 1, , lastFailure
    If Len(startCommand) = 0 Then
        LoadDll
        startCommand = """" & Setting("Interpreter_Win") & """ {{options}} """ & _
            Setting("Startup Code") & "; import xlwings; xlwings.serve('$(CLSID)')"""
    End If
    If XLPyDLLActivateAuto(server, startCommand, 1) <> 0 Then FailToStart ReasonIn(server)
    Set XLPy = server
End Function

' The DLL says what failed, then Windows' reason, and then the command line, for which a cell has no room.
Private Function ReasonIn(ByVal report As String) As String
    Dim reason As String
    reason = Split(report & vbLf & "Command: ", vbLf & "Command: ")(0)
    ReasonIn = Trim$(Replace(Replace(reason, vbCr, ""), vbLf, " "))
End Function

' Once it is loaded from its folder, the declaration finds the DLL by name.
Private Sub LoadDll()
    Dim dllPath As String
    dllPath = Setting("DLL Folder") & "\" & DLL_NAME
    If LoadLibraryW(StrPtr(dllPath)) = 0 Then FailToStart "Could not load " & dllPath
End Sub

Private Sub FailToStart(ByVal reason As String)
    lastFailure = "Python did not start. Run ""xlsolver addin status"" to see what to fix. " & reason
    nextTry = DateAdd("s", SECONDS_BETWEEN_TRIES, Now)
    Err.Raise vbObjectError + 1, , lastFailure
End Sub

Private Function Setting(ByVal key As String) As String
    Dim table As Variant
    Dim r As Long
    table = ThisWorkbook.Worksheets("{{sheet}}").Range("{{range}}").Value
    For r = 1 To UBound(table, 1)
        If table(r, 1) = key Then Setting = table(r, 2)
    Next r
End Function
