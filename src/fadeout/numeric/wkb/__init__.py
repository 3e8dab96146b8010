"""The large-population form tau ~ C exp(N A)/sqrt(N), from the likeliest path to extinction."""
