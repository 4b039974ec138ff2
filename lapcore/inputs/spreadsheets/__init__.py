"""Spreadsheets and text files as people save them, read into tables, and written back safely."""
