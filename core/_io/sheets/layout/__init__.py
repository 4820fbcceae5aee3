"""Finding a table in a sheet, and accounting for every cell that is not part of it.

`blocks` runs the steps. `header` chooses among the rows that `headings` and `axes` can read as the
headings of a list or a matrix. `titles` accounts for what stands above, and `body`, with `totals`
and `notes`, for what stands below and is no data.
"""
