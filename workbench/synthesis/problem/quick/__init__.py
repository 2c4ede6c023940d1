"""Quick stand-ins for the exact sums and the exact search for crests. They only steer a search."""
