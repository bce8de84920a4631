"""The small causal network of the `hybrid` method, and its backward pass for files."""
