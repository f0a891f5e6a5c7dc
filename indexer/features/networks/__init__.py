"""Small neural networks, evaluated with numpy."""
