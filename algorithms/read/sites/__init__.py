"""Today's stations, the candidates, and the plans that users give."""
