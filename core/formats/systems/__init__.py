"""Systems from files: Gridwell's own tables, MATPOWER, PSS/E RAW and the RTS-GMLC layout."""
