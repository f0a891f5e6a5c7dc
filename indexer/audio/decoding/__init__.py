"""The stages behind `indexer.audio.decode`: packets, frames, mixing down and resampling."""
