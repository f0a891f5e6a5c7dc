"""MIDI arrangements played on sampled instruments, and degraded to sound like recordings."""
