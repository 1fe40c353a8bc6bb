"""Circuit parts: oracles, the Fourier transform and reversible arithmetic."""
