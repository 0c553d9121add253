"""The REST API of studies, their elements and their runs."""
