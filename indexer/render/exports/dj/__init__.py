"""Collections for DJ programs, with a beat grid and a cue at each section."""
