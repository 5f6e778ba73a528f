"""The one reader of users' tables. It knows containers and files, and nothing of problems.

``read.read_table`` is the way in. ``containers`` takes what is in memory. ``files`` tells a file's kind,
``delimited`` and ``workbook`` cut it into cells (``worksheet`` has what openpyxl's reader passes over),
 ``grid`` finds its header, and ``numerals`` settles its decimal
mark. ``names`` and ``cells`` then serve whoever reads the rows.
"""
