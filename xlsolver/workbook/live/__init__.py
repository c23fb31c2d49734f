"""A live report: the shared layout, filled with formulas that Excel 2016 and LibreOffice know.

Arithmetic on whole ranges happens only inside SUMPRODUCT, which needs no array entry in any spreadsheet.
"""
