"""What every other folder uses: checks of arguments, errors, type aliases and pieces of text."""
