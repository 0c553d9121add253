"""Child processes, for work that must be killable: calculations, reports and uploads."""
