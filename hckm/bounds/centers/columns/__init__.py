"""The search for rewards where clusters are small. Nothing here bears on the proof."""
