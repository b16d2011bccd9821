"""What every reader and writer shares: decoding, size limits, CSV, and AMPL's way with numbers and quotes."""
