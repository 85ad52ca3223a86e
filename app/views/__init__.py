"""One module for each plot. A view turns an iteration into layers."""
