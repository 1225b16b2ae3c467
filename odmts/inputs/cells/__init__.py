"""What a table's headings and cells mean: roles, numbers, dates, times and units."""
