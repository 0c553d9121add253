"""The mathematics: numbers and arrays in, numbers and arrays out."""
