"""What every part needs: errors, limits, values as people type them, and results."""
