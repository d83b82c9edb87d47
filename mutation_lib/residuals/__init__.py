"""What a residual tells, to either method: its size, its noise, its structure, and whether the model is adequate."""
