"""Workbooks: laying them out, filling them, and recalculating them without Excel."""
