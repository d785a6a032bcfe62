"""A factor that multiplies all the Poisson means of one case, and varies from case to case as a Gamma."""
