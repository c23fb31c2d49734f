"""The sheets that templates and reports share: headings, inputs, looks, and empty places for the results.

Each module draws its sheet and returns those places. `template`, `live` and `values` then fill them, with
cell functions, ordinary formulas or plain values.
"""
