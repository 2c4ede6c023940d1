"""One design measured many times: with random errors, across frequency and as it is steered."""
