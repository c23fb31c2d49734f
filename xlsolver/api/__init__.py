"""The Python counterparts of the cell functions.

`returns` has a row per amount and a column per destination. Lists and arrays are bare numbers, in which None and
NaN are blanks. A pandas frame is read as a table with headings. Bad input raises `InputError`.
"""
