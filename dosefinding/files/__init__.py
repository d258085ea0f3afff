"""Reading design, scenario and patient files."""
