"""Days set against each other, and against today's network."""
