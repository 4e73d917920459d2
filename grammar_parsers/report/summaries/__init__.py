"""What parsed conversations come to: tables of conversations, questions, people and pairs."""
