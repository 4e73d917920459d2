"""What runs on PyTorch, transformers and peft (the `neural` extra)."""
