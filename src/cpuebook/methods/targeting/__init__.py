"""What a result says of sets chosen by their other catches. `data.targeting` makes the choice."""
