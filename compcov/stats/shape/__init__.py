"""Shape: landmarks, and size in linear measurements."""
