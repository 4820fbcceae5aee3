"""Workbooks and folders of CSV files.

`csv_reading` and `xlsx_reading` give sheets of cells. `reading` makes a problem or a plan of them:
`layout` finds each table, and `names` and `values` say what its cells mean. `template` and
`writing` go the other way.
"""
