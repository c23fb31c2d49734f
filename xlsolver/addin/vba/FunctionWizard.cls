' Excel calls a function after every key typed in the Function Arguments dialog.

Option Explicit

Private Declare PtrSafe Function FindWindowExA Lib "user32" (ByVal parentWindow As LongPtr, ByVal previous As LongPtr, ByVal className As String, ByVal title As String) As LongPtr
Private Declare PtrSafe Function GetWindowThreadProcessId Lib "user32" (ByVal handle As LongPtr, ByRef processId As Long) As Long
Private Declare PtrSafe Function GetCurrentProcessId Lib "kernel32" () As Long

Private Const DIALOG_CLASS As String = "bosa_sdm_XL9"

' The dialog disables the toolbar, but so does opening a workbook: the window itself must be there too.
' In doubt the answer is no, since a needless calculation does no harm.
Public Function IsOpen() As Boolean
    Dim handle As LongPtr
    On Error GoTo inDoubt
    If Application.CommandBars("Standard").Controls(1).Enabled Then Exit Function
    Do
        handle = FindWindowExA(0, handle, DIALOG_CLASS, vbNullString)
        If handle = 0 Then Exit Function
    Loop Until IsWizard(handle)
    IsOpen = True
inDoubt:
End Function

' Goal Seek, Edit Links and others share the class. Titles are translated, so the controls tell them apart.
Private Function IsWizard(ByVal handle As LongPtr) As Boolean
    Dim owner As Long
    GetWindowThreadProcessId handle, owner
    IsWizard = (owner = GetCurrentProcessId()) And HasControl(handle, "EDTBX") And HasControl(handle, "ScrollBar")
End Function

Private Function HasControl(ByVal handle As LongPtr, ByVal className As String) As Boolean
    HasControl = (FindWindowExA(handle, 0, className, vbNullString) <> 0)
End Function
