"""CodebookRun a codebook: its directions, the settings that its beams share, and a search for each beam."""
