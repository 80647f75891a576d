"""How far to trust a fit: hidden links, comparisons, forecast validation, goodness of fit."""
