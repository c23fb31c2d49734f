' Follows the workbooks that Excel opens: to list the functions in Insert Function, and to repair stored calls.

Option Explicit

Private WithEvents excelApp As Application
Private isDescribed As Boolean

Private Sub Workbook_Open()
    Dim book As Workbook
    Set excelApp = Application
    DescribeFunctions
    For Each book In Application.Workbooks
        excelApp_WorkbookOpen book
    Next book
End Sub

Private Sub excelApp_WorkbookActivate(ByVal Wb As Workbook)
    DescribeFunctions
End Sub

Private Sub excelApp_WorkbookOpen(ByVal Wb As Workbook)
    Dim calls As New StoredCalls
    Dim sheet As Worksheet
    For Each sheet In Wb.Worksheets
        calls.Repair sheet
    Next sheet
End Sub

' A stored result hides the fault until the first calculation. Only our own workbooks are watched for that.
Private Sub excelApp_SheetCalculate(ByVal Sh As Object)
    Dim calls As New StoredCalls
    On Error GoTo notOurs
    If Len(Sh.Parent.Names({{format_name}}).Name) > 0 Then calls.Repair Sh
notOurs:
End Sub

' Excel refuses until a workbook is on screen, which at start-up none is, and may refuse for any add-in.
Private Sub DescribeFunctions()
    If isDescribed Then Exit Sub
    isDescribed = TryDescribing()
    If Not isDescribed And Not Application.ActiveWorkbook Is Nothing Then
        ' The last try, whatever comes of it: the add-in's window would flash each time.
        isDescribed = True
        DescribeAsOrdinaryWorkbook
    End If
    ThisWorkbook.Saved = True
End Sub

Private Sub DescribeAsOrdinaryWorkbook()
    Dim shown As Workbook
    Dim wasUpdating As Boolean
    On Error Resume Next
    Set shown = Application.ActiveWorkbook
    wasUpdating = Application.ScreenUpdating
    Application.ScreenUpdating = False
    ThisWorkbook.IsAddin = False
    TryDescribing
    ThisWorkbook.IsAddin = True
    shown.Activate
    Application.ScreenUpdating = wasUpdating
End Sub

Private Function TryDescribing() As Boolean
    On Error GoTo refused
{{descriptions}}
    TryDescribing = True
refused:
End Function

Private Sub DescribeFunction(ByVal functionName As String, ByVal summary As String, ByVal argumentHelp As Variant)
    Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!" & functionName, _
        Description:=summary, Category:={{category}}, ArgumentDescriptions:=argumentHelp
End Sub
