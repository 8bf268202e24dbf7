"""What the goals share that count the vehicles in reach of each piece of demand."""
