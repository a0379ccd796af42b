"""Tables as CSV, text or Excel: branch lists, bus tables, sites tables and placements."""
