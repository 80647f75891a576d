"""The fitted model: constrained form, posterior averages, fit statistics and storage."""
