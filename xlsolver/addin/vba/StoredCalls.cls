' Excel may take a call that another program stored, with no link to the add-in, for an unknown name.
' It looks the name up again only when the formula is entered, so that is done here for the user.

Option Explicit

Private Const FUNCTION_NAMES As String = {{names}}
Private Const UNKNOWN_MARK As String = "_xludf."

Public Sub Repair(ByVal sheet As Object)
    Dim failing As Range
    Dim cell As Range
    Dim raisedEvents As Boolean
    raisedEvents = Application.EnableEvents
    ' SpecialCells fails where it finds nothing, as does an entry on a protected sheet.
    On Error GoTo done
    Application.EnableEvents = False
    Set failing = sheet.UsedRange.SpecialCells(xlCellTypeFormulas, xlErrors)
    For Each cell In failing.Cells
        If IsUnknownCall(cell) Then EnterAgain cell
    Next cell
done:
    Application.EnableEvents = raisedEvents
End Sub

Private Function IsUnknownCall(ByVal cell As Range) As Boolean
    Dim functionName As Variant
    If Not IsError(cell.Value) Then Exit Function
    If CStr(cell.Value) <> CStr(CVErr(xlErrName)) Then Exit Function
    For Each functionName In Split(FUNCTION_NAMES)
        If InStr(1, cell.Formula, functionName & "(", vbTextCompare) > 0 Then IsUnknownCall = True
    Next functionName
End Function

' An Object, since Excel 2019 would not compile Formula2.
Private Sub EnterAgain(ByVal cell As Object)
    On Error Resume Next
    If cell.HasArray Then
        cell.CurrentArray.FormulaArray = Unmarked(cell.FormulaArray)
    Else
        cell.Formula2 = Unmarked(cell.Formula2)
        If Err.Number <> 0 Then cell.Formula = Unmarked(cell.Formula)
    End If
End Sub

Private Function Unmarked(ByVal formula As String) As String
    Unmarked = Replace(formula, UNKNOWN_MARK & "DP", "DP")
End Function
