"""The workbooks that `template` and `report` make.

The modules here are the parts that every workbook shares. Each kind of problem has a folder, with a module for
each of its sheets. The modules that read a workbook back as input (`saved`, and each kind's `case`) do without
openpyxl, since every command that reads a file passes through them.
"""
