"""A panel's questions, answers and weights: their readers, and the questionnaire."""
