"""Reports of a study, as PDF, Word or a workbook."""
