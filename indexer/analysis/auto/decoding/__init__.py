"""From activations to sections: boundaries, labels, roles, repeats and a thumbnail."""
