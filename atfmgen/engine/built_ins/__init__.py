"""The names that every model has without declaring them."""
