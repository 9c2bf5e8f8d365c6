//! Warnings about how far a figure, its standard error or its allocation can be trusted.

super::kinds! { OF_SAMPLING;
    INFINITE_VARIANCE "infinite_variance"
    "A distribution's variance is infinite, so standard errors are unreliable."
    "Give it a `limit`."
}
