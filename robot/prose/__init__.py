"""The text of a mail: what its sender wrote, apart from what it quotes."""
