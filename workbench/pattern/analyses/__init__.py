"""One design measured many times: as built, across frequency and as it is steered."""
