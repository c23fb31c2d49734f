"""A grid: names on top and at the left, the cost or gain of one unit in each cell, and margins such as Supply.

`layout` finds the names, `margins` tells the margins from the rows and columns that get quantities, and `pairs`
unfolds the rest into a list of cells, which the rules for lists can speak of. `reading` does all three, and `results`
folds a plan back into cells, or reads one from them.
"""
