"""General mathematics that knows no network: distributions, quadrature and roots."""
