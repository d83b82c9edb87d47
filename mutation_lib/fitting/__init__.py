"""`reconstruct`, which runs either method; the `Fit` that it returns; its scores; and its file."""
