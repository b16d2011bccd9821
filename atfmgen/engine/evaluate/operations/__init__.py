"""What each operation of the language means, for one member and for all at once."""
