"""The portable functions: named LAMBDAs that live in a workbook and need nothing installed.

`source/` has them as readable text, and `notation` compiles that to what a file stores. `names` tells our defined names
from a user's, `counterparts` pairs each function with the Python one that gives the same results, and `calls` rewrites
a formula from the add-in's functions to these.
"""
