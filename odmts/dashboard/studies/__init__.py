"""The parts of the Studies page, and of Fleet and cost."""
