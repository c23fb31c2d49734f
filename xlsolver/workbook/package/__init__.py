"""Reading a workbook's cells, and writing values back with everything else left as it was.

There is one module for each part of the file format. Nothing here computes.
"""
