"""Which channel or column of a file to read, by its label and its samples."""
