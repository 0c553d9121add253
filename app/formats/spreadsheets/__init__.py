"""Tabular files: CSV, xlsx, xls and ods."""
