"""From bytes to text and back: encodings, archives, times, safe writes and the model file."""
