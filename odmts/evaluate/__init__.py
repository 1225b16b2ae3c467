"""Released import paths. These modules only re-export."""
