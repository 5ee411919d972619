"""What all other folders share: argument checks, arrays, labels, and sums over coordinates."""
