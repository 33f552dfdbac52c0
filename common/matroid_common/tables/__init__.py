"""The reader of tables that the server's matroid files and the client's weights files share.

A file takes three steps:

1. `source` unpacks and decodes its bytes, and collects notes on how it was read.
2. `delimited`, `workbook` or `records` splits it into a `Sheet`: rows of text cells.
3. `layout` finds the `Table` in the sheet, between any titles, totals and footnotes.

`numbers` and `dates` then read a whole column at a time. Nothing is imported here, so that the
client pays only for the parts that it uses.
"""
