"""The workbook of a grouping: how full each group is against its capacity, and who is in it."""
