"""The mathematics: numbers and arrays in, numbers and arrays out."""

from app.methods.sources import fingerprint

# Taken before any other module is read, so that a process can tell if it was upgraded while it ran.
FINGERPRINT = fingerprint()
