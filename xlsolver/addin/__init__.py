"""The Excel add-in: building xlsolver.xlam, putting it where Excel loads it, and checking it.

`build` makes the file from xlwings' `base` add-in, the VBA `wrappers` of the cell functions, and the `settings` that
start this `interpreter`. `install` puts it in place. `status` checks it, with a `probe` of its Python. When Excel
starts that Python, it imports `server`.
"""
