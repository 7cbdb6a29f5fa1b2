"""Tables as people really save them: CSV in any dialect, and sheets of a workbook."""
