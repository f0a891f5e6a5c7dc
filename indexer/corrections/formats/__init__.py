"""Reading label files: lab, CSV, JAMS, subtitles and the formats of audio editors."""
