"""The workbooks of a table of returns.

The module of each sheet draws it, and returns empty places for the results. `template`, `live` and `values` then fill
them, with cell functions, ordinary formulas or plain values.
"""
