"""What a family of problems provides: the types that the families fill in and the layers above use."""
