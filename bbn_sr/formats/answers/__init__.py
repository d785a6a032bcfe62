"""A panel's answers and weights: their readers, the questionnaire, and the fitted tables."""
