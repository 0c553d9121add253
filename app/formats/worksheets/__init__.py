"""Events, RIFs, failure data and HAZOP rows, read from worksheets as people lay them out."""
