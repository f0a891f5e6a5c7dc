"""The features that the published methods read, each as its paper describes it."""
