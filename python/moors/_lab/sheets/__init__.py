"""The spreadsheets in which a lab gets its pending designs and returns their outputs.

``layout`` names the columns, ``write`` and ``read`` move the rows, and ``edits`` tells a changed variable from a
rounded one.
"""
