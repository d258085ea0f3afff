"""Model-based designs that trade efficacy against toxicity."""
