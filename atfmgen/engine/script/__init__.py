"""What commands work on: the workspace, the streams, and the context that hands these to them."""
