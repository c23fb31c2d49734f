' Lists the functions in Insert Function. Excel refuses that until a workbook is on screen, which at
' start-up none is, so it is tried again each time one is activated, until it works.

Option Explicit

Private WithEvents excelApp As Application

Private Sub Workbook_Open()
    Set excelApp = Application
    DescribeFunctions
End Sub

Private Sub excelApp_WorkbookActivate(ByVal Wb As Workbook)
    DescribeFunctions
End Sub

Private Sub DescribeFunctions()
    On Error GoTo tooEarly
{{descriptions}}
    Set excelApp = Nothing
tooEarly:
    ThisWorkbook.Saved = True
End Sub

Private Sub DescribeFunction(ByVal functionName As String, ByVal summary As String, ByVal argumentHelp As Variant)
    Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!" & functionName, _
        Description:=summary, Category:={{category}}, ArgumentDescriptions:=argumentHelp
End Sub
