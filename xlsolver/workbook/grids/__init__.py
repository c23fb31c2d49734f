"""The workbook of a grid: how much each row sends to each column, shaded, beside what each may take."""
