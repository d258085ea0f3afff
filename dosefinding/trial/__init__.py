"""The vocabulary: patients, outcome strings, scenarios, batches of trials and advice."""
