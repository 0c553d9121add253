"""Each function gives the blocks of one chapter, and none if the study has nothing for it."""
