"""The Excel add-in: building xlsolver.xlam, putting it where Excel loads it, and checking it."""
