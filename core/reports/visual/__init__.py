"""Charts, tables and cards as trees of elements, which pages and reports both show."""
