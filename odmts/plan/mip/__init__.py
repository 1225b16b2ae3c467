"""The paper's Model 1 as one mixed-integer program."""
