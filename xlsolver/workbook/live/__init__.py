"""A live report: the shared layout, filled with formulas that Excel 2016 and LibreOffice know.

Ranges meet only operators, and only inside SUMPRODUCT, which needs no array entry in any spreadsheet.
"""
