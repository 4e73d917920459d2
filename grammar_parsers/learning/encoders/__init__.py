"""Pretrained encoders: fixed sentence embeddings, and transformers tuned with low-rank adapters.

Only the modules of `neural` import PyTorch, and nothing imports them before it needs them.
"""
