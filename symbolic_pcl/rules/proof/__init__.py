"""The proof of an index for every state and size. docs/theorems.md states the theorem that each step checks."""
