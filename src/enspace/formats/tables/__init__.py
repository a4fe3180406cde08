"""Text, spreadsheets and arrays as tables of cells, which the other readers interpret."""
