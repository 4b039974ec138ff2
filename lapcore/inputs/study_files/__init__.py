"""A study from and to workbooks and CSV files."""
