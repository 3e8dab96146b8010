"""From a transition table to closed forms: drift, endemic point, R0, covariance and times."""
