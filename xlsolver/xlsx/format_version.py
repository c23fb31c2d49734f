"""The defined name that marks a workbook as made by xlsolver, and the versions that it may hold.

A workbook gets the lowest version that covers its inputs. A release refuses any version above its own.
"""

FORMAT_NAME = "xlsolver_format"
FIRST_FORMAT = 1
# Adds limits, points and lists, which a release that knew only the first would pass over in silence.
SECOND_FORMAT = 2
# Adds grids, groups, and the rules and goals that a release of the second would refuse or misread.
FORMAT_VERSION = 3
