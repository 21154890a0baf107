"""What all graphs have in common. Nothing here knows of circuits."""
